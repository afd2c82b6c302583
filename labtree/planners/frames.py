"""Rigid transforms as 4 by 4 arrays. The pose of B in A maps coordinates in B to coordinates in A."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Pose = Array


def pose(rotation: ArrayLike | None = None, position: ArrayLike = (0.0, 0.0, 0.0)) -> Pose:
    made = np.eye(4)
    if rotation is not None:
        made[:3, :3] = rotation
    made[:3, 3] = position
    return made


def inverse(transform: Pose) -> Pose:
    back = transform[:3, :3].T
    return pose(back, -back @ transform[:3, 3])


def apply(transform: Pose, points: ArrayLike) -> Array:
    """Maps one point, or rows of points."""
    moved: Array = np.asarray(points, dtype=float) @ transform[:3, :3].T + transform[:3, 3]
    return moved


def rotation_about(vector: ArrayLike) -> Array:
    """The rotation about `vector` by its length in radians."""
    axis = np.asarray(vector, dtype=float)
    angle = math.hypot(*axis.tolist())
    x, y, z = (axis * (math.sin(angle / 2) / angle if angle else 0.5)).tolist()
    return from_quaternion(x, y, z, math.cos(angle / 2))


def rotation_vector(rotation: Array) -> Array:
    """The inverse of `rotation_about`, with an angle of at most pi."""
    x, y, z, w = to_quaternion(rotation)
    sine = math.hypot(x, y, z)
    vector: Array = np.array([x, y, z]) * (2 * math.atan2(sine, w) / sine if sine else 2.0)
    return vector


def from_quaternion(x: float, y: float, z: float, w: float) -> Array:
    """The rotation of a quaternion of any length but zero."""
    length = math.hypot(x, y, z, w)
    if not 0 < length < math.inf:
        raise ValueError(f"the quaternion ({x}, {y}, {z}, {w}) is no rotation")
    x, y, z, w = x / length, y / length, z / length, w / length
    return np.array(
        [
            [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)],
            [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)],
            [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)],
        ]
    )


def to_quaternion(rotation: Array) -> tuple[float, float, float, float]:
    """x, y, z and w, with w not negative. It also takes a whole pose."""
    (a, b, c), (d, e, f), (g, h, i) = rotation[:3, :3].tolist()
    # Each row is a multiple of the quaternion. The one with the largest diagonal loses no digits.
    rows = (
        (1 + a - e - i, b + d, c + g, h - f),
        (b + d, 1 - a + e - i, f + h, c - g),
        (c + g, f + h, 1 - a - e + i, d - b),
        (h - f, c - g, d - b, 1 + a + e + i),
    )
    x, y, z, w = rows[max(range(4), key=lambda index: rows[index][index])]
    length = math.copysign(math.hypot(x, y, z, w), w)
    return x / length, y / length, z / length, w / length


def difference(one: Pose, other: Pose) -> tuple[float, float]:
    """The distance between two frames' origins, and the angle between their axes in radians."""
    turn = rotation_vector(one[:3, :3].T @ other[:3, :3])
    return math.dist(one[:3, 3], other[:3, 3]), math.hypot(*turn)


def nearest_rotation(matrix: Array) -> Array:
    left, _, right = np.linalg.svd(matrix)
    left[:, 2] *= np.sign(np.linalg.det(left @ right))
    rotation: Array = left @ right
    return rotation


def fit_rigid(points: ArrayLike, onto: ArrayLike) -> Pose:
    """The transform that takes `points` closest to `onto`, by least squares. They must not lie on a line."""
    source, target = np.asarray(points, dtype=float), np.asarray(onto, dtype=float)
    start, end = source.mean(axis=0), target.mean(axis=0)
    rotation = nearest_rotation((target - end).T @ (source - start))
    return pose(rotation, end - rotation @ start)
