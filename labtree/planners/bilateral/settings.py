"""What can be tuned. Each group refuses values with which the control law would be unsafe or undefined."""

from __future__ import annotations

import math
from dataclasses import dataclass, field


def _require(holds: bool, rule: str) -> None:
    if not holds:
        raise ValueError(rule)


def _require_finite(group: object, may_be_zero: tuple[str, ...] = ()) -> None:
    for name, value in vars(group).items():
        if name in may_be_zero:
            _require(0 <= value < math.inf, f"{name} must be 0 or more, but it is {value}")
        else:
            _require(0 < value < math.inf, f"{name} must be above 0, but it is {value}")


@dataclass(frozen=True)
class Transparency:
    stiffness: float = 40.0
    """N at the hand, for each metre that the hand is ahead of its tool."""
    reflection: float = 0.6
    """The share of the contact force that the hand feels."""
    max_force: float = 3.3
    cutoff: float = 20.0
    """Hz, of the low-pass filter on the twists."""
    catch_up: float = 15.0
    """1/s: how fast a tool makes up for motion that it has missed."""
    fade_in: float = 0.2
    """Seconds over which forces come back after engaging or clutching."""

    def __post_init__(self) -> None:
        _require_finite(self, may_be_zero=("stiffness", "reflection"))


@dataclass(frozen=True)
class TankSettings:
    """Joules. In the paper, `minimum` to `maximum` are Tmin, Treq, Tava and Tmax, and `exchange` Pconst."""

    start: float = 0.012
    minimum: float = 0.003
    request: float = 0.009
    available: float = 0.011
    maximum: float = 0.03
    exchange: float = 0.04
    """W, to a tank that asks."""
    damping: float = 0.5
    """N·s/m at the hands. It rises to `low_damping` as their tank falls from `request` to `minimum`."""
    low_damping: float = 10.0

    def __post_init__(self) -> None:
        _require_finite(self, may_be_zero=("start", "damping"))
        in_order = self.minimum < self.request < self.available < self.maximum
        _require(in_order, "the levels must rise from minimum through request and available to maximum")
        _require(self.start <= self.maximum, "start must not be above maximum")
        _require(self.damping <= self.low_damping, "low_damping must not be below damping")


@dataclass(frozen=True)
class Tissue:
    stiffness: float = 2000.0
    """N/m: the paper's Kskin."""
    margin: float = 0.1
    """The share by which the true force may differ from the estimate."""
    max_force: float = 5.0
    """A tool presses no harder."""

    def __post_init__(self) -> None:
        _require_finite(self, may_be_zero=("margin",))
        _require(self.margin <= 1, "margin must not be above 1")


@dataclass(frozen=True)
class Wall:
    """Gaps in metres: a tool is slowed from `slow`, and comes to rest at `stop`."""

    slow: float = 0.015
    stop: float = 0.003

    def __post_init__(self) -> None:
        _require_finite(self)
        _require(self.stop < self.slow, "stop must be below slow")


@dataclass(frozen=True)
class Limits:
    speed: float = 0.06
    """m/s, of a tip."""
    pivot_speed: float = 1.0
    """rad/s, of a shaft about its trocar."""
    min_insertion: float = 0.03
    max_insertion: float = 0.22
    roll_speed: float = 3.0
    jaw_speed: float = 3.0
    jaw_open: float = 0.8
    """rad, for an open grip."""
    lead: float = 0.005
    """m by which a set-point may be ahead of a tip that does not follow."""

    def __post_init__(self) -> None:
        _require_finite(self)
        _require(self.min_insertion < self.max_insertion, "min_insertion must be below max_insertion")


@dataclass(frozen=True)
class Settings:
    transparency: Transparency = field(default_factory=Transparency)
    tank: TankSettings = field(default_factory=TankSettings)
    tissue: Tissue = field(default_factory=Tissue)
    wall: Wall = field(default_factory=Wall)
    limits: Limits = field(default_factory=Limits)
