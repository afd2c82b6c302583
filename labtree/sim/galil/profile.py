"""The commanded position of an axis over time."""

from __future__ import annotations

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Profile:
    """A motion in one direction, in phases of (seconds, acceleration), that ends at rest at `target`."""

    starts: float
    origin: float
    target: float
    first_speed: float = 0.0
    phases: tuple[tuple[float, float], ...] = ()

    @classmethod
    def move(cls, now: float, origin: float, target: float, speed: float, up: float, down: float) -> Profile:
        distance = abs(target - origin)
        peak = min(speed, math.sqrt(2 * distance * up * down / (up + down)))
        if peak == 0:
            return cls(now, origin, target, phases=((math.inf, 0.0),) if distance else ())
        cruise = max(0.0, distance / peak - peak / 2 / up - peak / 2 / down)
        return cls(now, origin, target, phases=((peak / up, up), (cruise, 0.0), (peak / down, -down)))

    @property
    def ends(self) -> float:
        return self.starts + sum(seconds for seconds, _ in self.phases)

    @property
    def direction(self) -> int:
        return (self.target > self.origin) - (self.target < self.origin)

    def position(self, time: float) -> float:
        return self.target if time >= self.ends else self.origin + self.direction * self._progress(time)[0]

    def braked(self, time: float, down: float) -> Profile:
        here, speed = self.position(time), self._progress(time)[1]
        target = round(here + self.direction * speed**2 / 2 / down)
        return Profile(time, here, target, speed, ((speed / down, -down),))

    def time_past(self, position: float) -> float:
        """When the motion gets beyond `position`, which may be at its start, or never."""
        if (self.target - position) * self.direction <= 0:
            return math.inf
        early, late = self.starts, self.ends
        for _ in range(50):
            middle = (early + late) / 2
            if (self.position(middle) - position) * self.direction > 0:
                late = middle
            else:
                early = middle
        return late

    def _progress(self, time: float) -> tuple[float, float]:
        """The distance covered and the speed."""
        left, distance, speed = time - self.starts, 0.0, self.first_speed
        for seconds, acceleration in self.phases:
            spent = max(0.0, min(left, seconds))
            distance += speed * spent + acceleration * spent**2 / 2
            speed += acceleration * spent
            left -= spent
        return distance, max(speed, 0.0)
