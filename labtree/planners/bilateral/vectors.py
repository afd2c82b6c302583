"""Vectors of three floats, and rigid frames."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

Vector = tuple[float, float, float]

ZERO: Vector = (0.0, 0.0, 0.0)


def vector(values: Iterable[float]) -> Vector:
    x, y, z = values
    return float(x), float(y), float(z)


def plus(a: Vector, b: Vector, times: float = 1.0) -> Vector:
    """a + times × b."""
    return a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]


def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def scaled(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def unit(a: Vector) -> Vector:
    """Zero stays zero."""
    length = math.hypot(*a)
    return (a[0] / length, a[1] / length, a[2] / length) if length else ZERO


def capped(a: Vector, longest: float) -> Vector:
    length = math.hypot(*a)
    return scaled(a, longest / length) if length > longest else a


def clamped(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


class Frame(NamedTuple):
    """A frame's axes and origin, as seen from the world."""

    x: Vector = (1.0, 0.0, 0.0)
    y: Vector = (0.0, 1.0, 0.0)
    z: Vector = (0.0, 0.0, 1.0)
    origin: Vector = ZERO

    @classmethod
    def of(cls, pose: Iterable[Iterable[float]]) -> Frame:
        """From a 4×4 matrix."""
        return cls(*(vector(column[:3]) for column in zip(*pose, strict=True)))

    @classmethod
    def turned(cls, roll: float, pitch: float, yaw: float) -> Frame:
        """About the world's x, then y, then z."""
        (cr, sr), (cp, sp), (cy, sy) = ((math.cos(angle), math.sin(angle)) for angle in (roll, pitch, yaw))
        return cls(
            (cy * cp, sy * cp, -sp),
            (cy * sp * sr - sy * cr, sy * sp * sr + cy * cr, cp * sr),
            (cy * sp * cr + sy * sr, sy * sp * cr - cy * sr, cp * cr),
        )

    def vector_to_world(self, local: Vector) -> Vector:
        (x, y, z, _), (a, b, c) = self, local
        return a * x[0] + b * y[0] + c * z[0], a * x[1] + b * y[1] + c * z[1], a * x[2] + b * y[2] + c * z[2]

    def vector_from_world(self, world: Vector) -> Vector:
        return dot(world, self.x), dot(world, self.y), dot(world, self.z)

    def point_to_world(self, local: Vector) -> Vector:
        return plus(self.origin, self.vector_to_world(local))

    def point_from_world(self, world: Vector) -> Vector:
        return self.vector_from_world(minus(world, self.origin))
