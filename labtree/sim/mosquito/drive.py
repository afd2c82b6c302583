"""A part of the bench that takes time to move and can be stopped on its way."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, TypeVar

from labtree.sim.mosquito.geometry import Vector

Place = TypeVar("Place", float, Vector)

RETRACTED = 0.0
ENGAGED = 1.0
OBSTRUCTED_AT = 0.5
BRAKING_TIME = 0.05


class Drive(Generic[Place]):
    """Moves at a steady speed from `start` until `finish`.

    It keeps no timer: a simulated device or an emulator waits, then calls `finish`.
    """

    def __init__(self, name: str, place: Place, now: Callable[[], float]) -> None:
        self.name = name
        self.origin: Place = place
        self.target: Place = place
        self.moving = False
        self.on_start: Callable[[], None] = lambda: None
        self.on_rest: Callable[[], None] = lambda: None
        self._now = now
        self._leg_origin: Place = place
        self._starts = self._ends = 0.0

    @property
    def position(self) -> Place:
        return self._position_at(self._now()) if self.moving else self.target

    def start(self, target: Place, seconds: float) -> None:
        self.origin = self.position
        self.redirect(target, seconds)
        self.moving = True
        self.on_start()

    def redirect(self, target: Place, seconds: float) -> None:
        """Have the present motion end elsewhere. Its `origin` stays."""
        self._leg_origin, self.target = self.position, target
        self._starts = self._now()
        self._ends = self._starts + seconds

    def brake(self, seconds: float = BRAKING_TIME) -> float:
        """Cut the motion short. Returns the time left until it is at rest."""
        if not self.moving:
            return 0.0
        now = self._now()
        ends = min(now + seconds, self._ends)
        self.target, self._ends = self._position_at(ends), ends
        return max(ends - now, 0.0)

    def finish(self) -> None:
        if self.moving:
            self.moving = False
            self.on_rest()

    def _position_at(self, time: float) -> Place:
        if time >= self._ends:
            return self.target
        share = (time - self._starts) / (self._ends - self._starts)
        if isinstance(self._leg_origin, tuple):
            x, y, z = (a + (b - a) * share for a, b in zip(self._leg_origin, self.target, strict=True))
            return x, y, z
        return self._leg_origin + (self.target - self._leg_origin) * share
