"""Measures tubes in a scan without the network, which does not know a new type yet."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from labtree.perception.clouds import Cloud
from labtree.perception.tubes.features import by_hole
from labtree.planners.tubes.geometry import RACK, Points, RackPose

SHORTEST = RACK.height - RACK.floor + 0.004
"""A tube must stand out from the rack to be seen."""
LAYER = 0.003
FEWEST_POINTS, SHARE_OF_BEST = 8, 0.4
CAP_LENGTH = 0.01
"""Assumed: a scan from above does not show where a cap ends."""


def measure(cloud: Cloud, pose: RackPose) -> NDArray[np.float64]:
    """By row and column: the length, the cap's diameter and the body's. All are 0 where no tube shows."""
    hole, points = by_hole(cloud, pose)
    standing = points[:, 2] > SHORTEST
    hole, points = hole[standing], points[standing]
    sizes = [_sizes(points[hole == number]) for number in range(RACK.rows * RACK.columns)]
    return np.array(sizes).reshape(RACK.rows, RACK.columns, 3)


def _sizes(points: Points) -> tuple[float, float, float]:
    heights = np.sort(points[:, 2])
    within = np.searchsorted(heights, heights + LAYER) - np.arange(len(heights))
    if within.max(initial=0) < FEWEST_POINTS:
        return 0, 0, 0
    # The top is the highest dense layer. The shoulder below a narrow cap is another, and a glint a thin one.
    highest = heights[np.flatnonzero(within >= max(FEWEST_POINTS, SHARE_OF_BEST * within.max()))[-1]]
    length = float(np.median(heights[np.abs(heights - highest) < LAYER]))
    cap = points[np.abs(points[:, 2] - length) < LAYER / 2, :2]
    body = points[(points[:, 2] < length + LAYER) & (points[:, 2] > length - 2 * CAP_LENGTH), :2]
    return length, _width(cap), _width(body)


def _width(points: Points) -> float:
    """Of a disc with gaps in it: its extent in the direction in which least is missing."""
    if len(points) < 2:
        return 0
    angles = np.linspace(0, np.pi, 8, endpoint=False)
    low, high = np.percentile(points @ np.array([np.cos(angles), np.sin(angles)]), (1, 99), 0)
    return float((high - low).max())
