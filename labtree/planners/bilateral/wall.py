"""The virtual wall: it takes from a tip's velocity what would close a gap too fast, and leaves the rest."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from labtree.planners.bilateral.vectors import Vector, dot, minus, plus, scaled

_SWEEPS = 4
_ROUNDING = 1e-12


class Obstacle(NamedTuple):
    """Something near a tool, as it was when the tip stood at `tip`."""

    gap: float
    gradient: Vector
    """How the gap grows as the tip moves. It is short for a point near the trocar, which moves little."""
    tip: Vector

    def gap_at(self, tip: Vector) -> float:
        return self.gap + dot(self.gradient, minus(tip, self.tip))


class Bound(NamedTuple):
    """Allows a velocity v if gradient · v >= -approach. Rest is always allowed."""

    gradient: Vector
    approach: float


def obstacle(gap: float, away: Vector, nearest: Vector, trocar: Vector, tip: Vector) -> Obstacle:
    """`nearest` is the tool's point that is closest to it, and `away` the unit vector that leads off."""
    shaft = minus(tip, trocar)
    length_squared = dot(shaft, shaft)
    lever = min(max(dot(minus(nearest, trocar), shaft) / length_squared, 0.0), 1.0) if length_squared else 1.0
    return Obstacle(gap, scaled(away, lever), tip)


def restrained(velocity: Vector, bounds: Sequence[Bound]) -> Vector:
    """A velocity within all bounds, which slides along them and is no faster than the one wished for."""
    for _ in range(_SWEEPS):
        wished = velocity
        for gradient, approach in bounds:
            excess = -dot(gradient, velocity) - approach
            if excess > _ROUNDING:
                velocity = plus(velocity, gradient, excess / dot(gradient, gradient))
        if velocity is wished:
            return velocity
    # In a sharp corner, sliding along one wall leads into the other.
    share = math.inf
    for gradient, approach in bounds:
        closing = -dot(gradient, velocity)
        if closing > approach + _ROUNDING:
            share = min(share, approach / closing)
    return scaled(velocity, min(share, 1.0))
