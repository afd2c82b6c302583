"""How a rig file describes an axis and its motion."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Literal

from labtree import Range

Letter = Literal["A", "B", "C", "D", "E", "F", "G", "H"]
Speed = Annotated[int, Range(2, 15_000_000)]
Acceleration = Annotated[int, Range(1024, 1_073_740_800)]
Counts = Annotated[int, Range(1, 2**31 - 1)]


@dataclass(frozen=True)
class Axis:
    """One axis in a rig file. Everything is in encoder counts."""

    axis: Letter
    travel: tuple[int, int] | None = None
    """The soft limits."""
    home: int = 0
    """What the position is called where homing ends."""
    tolerance: Counts = 10
    """How near its target the shaft must come."""
    error_limit: Counts = 2000
    """How far it may fall behind on the way."""
    off_on_error: bool = True
    """The controller cuts the motor at `error_limit` and at an abort. Unset it if a load would fall."""

    def __post_init__(self) -> None:
        if self.travel and not self.travel[0] <= self.home <= self.travel[1]:
            raise ValueError(f"home ({self.home}) must lie within travel, given as [lowest, highest].")
