"""The signed distance and closest points of two shapes."""

from __future__ import annotations

from functools import lru_cache
from math import hypot
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from labtree.planners.distance.box import LARGEST, PARALLEL, Box, Vector, eight_points
from labtree.planners.distance.zonotope import TOUCHING, across, closest_weights, segment_box
from labtree.planners.frames import Array

_NO_POINTS = frozenset((str, bytes, set, frozenset, dict))  # they may unpack into three numbers all the same

Rod = tuple[Vector, Vector, float]
"""A checked capsule: its middle, the vector from there to its start, and its radius."""


class Separation(NamedTuple):
    """`point_a - point_b` is always `distance * normal`."""

    distance: float
    """On overlap, minus the shortest shift that parts the shapes."""
    point_a: Array
    """On the first shape's surface: its closest point, or on overlap its deepest."""
    point_b: Array
    normal: Array
    """The unit direction in which the first shape gets away fastest."""


def capsule_capsule(
    a0: ArrayLike, a1: ArrayLike, ra: float, b0: ArrayLike, b1: ArrayLike, rb: float
) -> Separation:
    """Between the capsules of radius `ra` around a0 to a1, and of radius `rb` around b0 to b1."""
    return rod_rod(rod(a0, a1, ra), rod(b0, b1, rb))


def capsule_box(a0: ArrayLike, a1: ArrayLike, r: float, vertices: ArrayLike | Box) -> Separation:
    """Between a capsule and a solid parallelepiped, given as eight vertices in any order or as a `Box`."""
    box = vertices if isinstance(vertices, Box) else _remembered(eight_points(vertices).tobytes())
    return rod_box(rod(a0, a1, r), box)


def rod(start: Any, end: Any, radius: float) -> Rod:
    """Refuses what is not finite: a NaN distance would pass for a safe one in most comparisons."""
    try:
        ax, ay, az = start.tolist() if type(start) is np.ndarray else map(float, start)
        bx, by, bz = end.tolist() if type(end) is np.ndarray else map(float, end)
        finite = hypot(ax, ay, az, bx, by, bz) < LARGEST
    except (TypeError, ValueError, OverflowError):
        finite = False
    if not finite or type(start) in _NO_POINTS or type(end) in _NO_POINTS:
        raise ValueError(f"a capsule's ends must be three finite numbers each, not {start!r} and {end!r}")
    try:
        finite = 0 <= radius < LARGEST and float(radius) >= 0
    except (TypeError, ValueError):
        finite = False
    if not finite:
        raise ValueError(f"a capsule's radius must be one finite number, 0 or more, not {radius!r}")
    hx, hy, hz = (ax - bx) / 2, (ay - by) / 2, (az - bz) / 2
    return (bx + hx, by + hy, bz + hz), (hx, hy, hz), float(radius)


def rod_rod(first: Rod, second: Rod) -> Separation:
    (mx, my, mz), (ax, ay, az), ra = first
    (ox, oy, oz), (bx, by, bz), rb = second
    px, py, pz = mx - ox, my - oy, mz - oz
    t, u = closest_weights(
        ax * ax + ay * ay + az * az,
        ax * bx + ay * by + az * bz,
        bx * bx + by * by + bz * bz,
        px * ax + py * ay + pz * az,
        px * bx + py * by + pz * bz,
    )
    x, y, z = px - t * ax - u * bx, py - t * ay - u * by, pz - t * az - u * bz
    apart = length = hypot(x, y, z)
    a, b = hypot(ax, ay, az), hypot(bx, by, bz)
    if apart <= TOUCHING * (a + b):
        x, y, z = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx
        length = hypot(x, y, z)
        if length <= PARALLEL * a * b:
            (x, y, z), length = across(first[1], second[1]), 1.0
    return _separation(first, t, apart - ra - rb, (x / length, y / length, z / length))


def rod_box(capsule: Rod, box: Box) -> Separation:
    (mx, my, mz), half, radius = capsule
    cx, cy, cz = box.centre
    apart, t, normal = segment_box((mx - cx, my - cy, mz - cz), half, box)
    return _separation(capsule, t, apart - radius, normal)


def _separation(capsule: Rod, t: float, distance: float, normal: Vector) -> Separation:
    (mx, my, mz), (hx, hy, hz), radius = capsule
    nx, ny, nz = normal
    x, y, z = mx - t * hx - radius * nx, my - t * hy - radius * ny, mz - t * hz - radius * nz
    other = (x - distance * nx, y - distance * ny, z - distance * nz)
    return Separation(distance, np.array((x, y, z)), np.array(other), np.array(normal))


@lru_cache(maxsize=256)
def _remembered(vertices: bytes) -> Box:
    """Regions rarely move, and recovering one costs more than a distance."""
    return Box(np.frombuffer(vertices))
