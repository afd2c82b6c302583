"""Baxter's arm, as its URDF and SDK describe it. Angles are in radians, from the shoulder to the wrist."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

Side = Literal["left", "right"]
Pose = tuple[float, ...]

SIDES: tuple[Side, Side] = ("left", "right")
JOINTS = ("s0", "s1", "e0", "e1", "w0", "w1", "w2")
LOWER = (-1.7016, -2.147, -3.0541, -0.05, -3.059, -1.5707, -3.059)
UPPER = (1.7016, 1.047, 3.0541, 2.618, 3.059, 2.094, 3.059)
TOP_SPEED = (1.5, 1.5, 1.5, 1.5, 4.0, 4.0, 4.0)
NEUTRAL: Pose = (0.0, -0.55, 0.0, 0.75, 0.0, 1.26, 0.0)


def within_limits(pose: Sequence[float]) -> Pose:
    return tuple(min(max(angle, low), high) for angle, low, high in zip(pose, LOWER, UPPER, strict=True))


def mirrored(pose: Sequence[float]) -> Pose:
    """The other arm's pose in a mirror: the joints that twist turn the other way."""
    return tuple(angle if joint % 2 else -angle for joint, angle in enumerate(pose))


def gap(one: Sequence[float], other: Sequence[float]) -> float:
    """How far apart two poses are, in the joint where that is farthest."""
    return max(abs(a - b) for a, b in zip(one, other, strict=True))
