"""An energy tank: one side's account of the energy that it may still put out."""

from __future__ import annotations

from labtree.planners.bilateral.settings import TankSettings
from labtree.planners.bilateral.vectors import clamped


class Tank:
    """At all times, level = start - put_out + received - given - spilled.

    The paper integrates a state x with T = x²/2, by Euler steps that each add energy from nowhere. Its
    dx/dt = sigma·D/x + ... is dT/dt = sigma·D + ..., so the level itself is kept here, and no step errs.
    """

    def __init__(self, settings: TankSettings) -> None:
        self.level = settings.start
        self.put_out = 0.0
        """Through its ports, less what came in there."""
        self.given = self.received = 0.0
        """Totals since the start, so that a lost message loses nothing, and a repeated one adds nothing."""
        self.spilled = 0.0
        self._settings = settings

    @property
    def asks(self) -> bool:
        return self.level < self._settings.request

    @property
    def share(self) -> float:
        """Of a set-point, how much may be carried out: the paper's 1 - KE."""
        low, high = self._settings.minimum, self._settings.request
        return clamped((self.level - low) / (high - low), 0.0, 1.0)

    @property
    def spare(self) -> float:
        return max(self.level - self._settings.minimum, 0.0)

    @property
    def damping(self) -> float:
        least, most = self._settings.damping, self._settings.low_damping
        return most + (least - most) * self.share

    def pay(self, work: float) -> None:
        """Book work done through the ports. Work done on them is negative, and may overflow to the other."""
        self.level -= work
        self.put_out += work
        self._give(self.level - self._settings.maximum)

    def trade(self, other_has_given: float, other_asks: bool, dt: float) -> None:
        if other_has_given > self.received:
            self.level += other_has_given - self.received
            self.received = other_has_given
            excess = max(self.level - self._settings.maximum, 0.0)  # sent back, it would circle for ever
            self.level -= excess
            self.spilled += excess
        if other_asks:
            self._give(min(self._settings.exchange * dt, self.level - self._settings.available))

    def _give(self, energy: float) -> None:
        if energy > 0:
            self.level -= energy
            self.given += energy
