"""The path: a height for each point, lowered by the velocity damper (eq. 1-2)."""

from __future__ import annotations

import math

import numpy as np

from labtree.planners.drilling.plane import plane_offsets
from labtree.planners.drilling.ring import POINTS, Floats, Indices
from labtree.planners.drilling.spline import constrained_spline

TOUCHED = 0.05
"""The level above which a point counts as touched. No estimate is ever exactly zero."""
FASTEST_OFFSET = 100.0
"""µm/s. A new plane would otherwise make the path jump under the burr."""


class Path:
    """A circle that starts level, at the height of `centre`. A `phase` counts `POINTS` to a turn."""

    def __init__(self, centre: tuple[float, float, float], radius: float, knots: int) -> None:
        self.centre = centre
        self.radius = radius
        self.heights = np.full(knots, float(centre[2]))

    def descend(self, levels: Floats, feed: float | Floats, seconds: float, plane_fit: bool) -> None:
        """`levels` is the completion at each knot, and `feed` the speed of an untouched one, in µm/s."""
        self.heights -= (1 - levels) * (feed * seconds)
        if plane_fit:
            offsets = plane_offsets(self.heights, levels > TOUCHED)
            self.heights += np.maximum(offsets, -FASTEST_OFFSET * seconds)

    def height_at(self, phase: float) -> float:
        return float(self.poses(np.array([phase]))[0, 2])

    def poses(self, phases: Floats) -> Floats:
        """A row of x, y and z for each phase."""
        turned = phases * (2 * np.pi / POINTS)
        poses = np.empty((len(phases), 3))
        poses[:, 0] = self.centre[0] + self.radius * np.cos(turned)
        poses[:, 1] = self.centre[1] + self.radius * np.sin(turned)
        poses[:, 2] = constrained_spline(self.heights, phases * (len(self.heights) / POINTS))
        return poses


def stroke(start: float, end: float) -> tuple[Floats, Indices]:
    """The phases to visit after `start` on the way to `end`, and the points that the first of them are.

    Every point on the way is visited, so a long step cuts no corners.
    """
    whole = np.arange(math.floor(start) + 1, math.floor(end) + 1)
    phases = whole.astype(np.float64) if end == math.floor(end) else np.append(whole, end)
    return phases, whole % POINTS
