"""The points in and above each hole, as the network takes them.

Both forms count occupied cells, not points, so the scanner's resolution matters little.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from labtree.perception.clouds import Cloud
from labtree.planners.tubes.geometry import RACK, Points, RackPose

CELL = 0.0015
SIDE = 12
"""Cells across a hole's square, which is about one pitch."""
RINGS, LEVELS = 6, 112
BELOW_TOP = 0.014
"""Deeper in a hole, a tube and the wall cannot be told apart."""
LEVEL = 0.001
TALLEST = RACK.height - BELOW_TOP + LEVELS * LEVEL - RACK.floor - 0.002
"""The longest tube that fits the features."""

_ACROSS = np.arange(SIDE) - (SIDE - 1) / 2
_RING_OF = np.minimum(np.hypot(_ACROSS[:, None], _ACROSS).astype(int), RINGS - 1).ravel()


class Features(NamedTuple):
    """The first axis is the hole, row by row."""

    relief: NDArray[np.uint8]
    """By x and y: the highest level with a point, from 1."""
    profile: NDArray[np.uint8]
    """By ring around the hole's axis, and level: the number of cells with a point."""


class Holes(NamedTuple):
    """Features with the truth."""

    relief: NDArray[np.uint8]
    profile: NDArray[np.uint8]
    kinds: NDArray[np.int64]

    @staticmethod
    def of(cloud: Cloud, pose: RackPose, contents: ArrayLike) -> Holes:
        return Holes(*describe(cloud, pose), np.asarray(contents, np.int64).ravel())

    @staticmethod
    def joined(parts: Sequence[Holes]) -> Holes:
        return Holes(*map(np.concatenate, zip(*parts, strict=True)))

    def only(self, which: NDArray[np.int64]) -> Holes:
        return Holes(self.relief[which], self.profile[which], self.kinds[which])


def by_hole(cloud: Cloud, pose: RackPose) -> tuple[NDArray[np.intp], Points]:
    """The points over the holes: each one's hole, and its position from where a tube there would rest."""
    reach = np.hypot(*RACK.size[:2]) / 2
    is_near = (np.abs(cloud[:, 0] - pose.x) < reach) & (np.abs(cloud[:, 1] - pose.y) < reach)
    local = pose.to_rack(cloud[is_near & (cloud[:, 2] > pose.z + RACK.height - BELOW_TOP)])
    row, column = (
        np.clip(np.floor(local[:, axis] / RACK.pitch[axis] + holes / 2), 0, holes - 1).astype(np.intp)
        for axis, holes in enumerate((RACK.rows, RACK.columns))
    )
    local -= RACK.holes()[row, column]
    inside = np.maximum(np.abs(local[:, 0]), np.abs(local[:, 1])) < SIDE * CELL / 2
    return (row * RACK.columns + column)[inside], local[inside]


def describe(cloud: Cloud, pose: RackPose) -> Features:
    hole, points = by_hole(cloud, pose)
    x, y = np.minimum((points[:, :2] / CELL + SIDE / 2).astype(np.intp), SIDE - 1).T
    level = ((points[:, 2] + RACK.floor - RACK.height + BELOW_TOP) / LEVEL).astype(np.intp)
    hole, cell, level = (values[level < LEVELS] for values in (hole, x * SIDE + y, level))
    holes = RACK.rows * RACK.columns
    hole, rest = np.divmod(np.unique((hole * SIDE**2 + cell) * LEVELS + level), SIDE**2 * LEVELS)
    cell, level = np.divmod(rest, LEVELS)
    relief = np.zeros(holes * SIDE**2, np.uint8)
    np.maximum.at(relief, hole * SIDE**2 + cell, (level + 1).astype(np.uint8))
    profile = np.bincount((hole * RINGS + _RING_OF[cell]) * LEVELS + level, minlength=holes * RINGS * LEVELS)
    return Features(relief.reshape(holes, SIDE, SIDE), profile.astype(np.uint8).reshape(holes, RINGS, LEVELS))
