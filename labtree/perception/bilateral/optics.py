"""The two cameras of a stereo endoscope, in OpenCV's model: x right, y down, z ahead."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from labtree.extras import require
from labtree.planners.frames import Array, Pose, apply, pose

NEAREST = 0.002  # what is closer to the lens than this is not drawn


@dataclass(frozen=True)
class Lens:
    size: tuple[int, int]
    """Width and height. Like the next two, in pixels."""
    focal: tuple[float, float]
    centre: tuple[float, float]
    distortion: tuple[float, ...]
    """k1, k2, p1, p2 and k3."""

    @property
    def matrix(self) -> Array:
        (fx, fy), (cx, cy) = self.focal, self.centre
        return np.array([[fx, 0, cx], [0, fy, cy], [0, 0, 1]], dtype=float)

    def project(self, points: Array) -> Array:
        """The pixels of rows of points in this camera's frame. They must lie in or near its view."""
        k1, k2, p1, p2, k3 = self.distortion
        x, y = (points[:, :2] / points[:, 2:]).T
        squared = x * x + y * y
        radial = 1 + squared * (k1 + squared * (k2 + squared * k3))
        across = x * radial + 2 * p1 * x * y + p2 * (squared + 2 * x * x)
        down = y * radial + 2 * p2 * x * y + p1 * (squared + 2 * y * y)
        pixels: Array = np.column_stack([across, down]) * self.focal + self.centre
        return pixels

    def rays(self, pixels: ArrayLike) -> Array:
        """For rows of pixels, x and y at z = 1."""
        cv2 = require("cv2", "bilateral")
        # OpenCV 4 takes the criteria under another name, and its default stops short near the corners.
        undistort = getattr(cv2, "undistortPointsIter", cv2.undistortPoints)
        rays: Array = undistort(
            np.asarray(pixels, dtype=float).reshape(-1, 1, 2),
            self.matrix,
            np.array(self.distortion),
            R=None,
            P=None,
            criteria=(cv2.TERM_CRITERIA_COUNT, 20, 0),
        )
        return rays.reshape(-1, 2)

    def trace(self, start: Array, end: Array, steps: int = 12) -> Array:
        """Points along the part of a segment that is in view, which may be none.

        Outside the view the distortion polynomial folds back, and would draw things where they are not.
        """
        first, last = 0.0, 1.0
        for here, there in zip(self._walls @ (*start, 1), self._walls @ (*end, 1), strict=True):
            if not (here >= 0 or there >= 0):
                return np.empty((0, 3))
            if here < 0:
                first = max(first, here / (here - there))
            elif there < 0:
                last = min(last, here / (here - there))
        points: Array = start + np.linspace(first, last, steps if first <= last else 0)[:, None] * (
            end - start
        )
        return points

    @cached_property
    def _walls(self) -> Array:
        """The planes around the view, with normals that point inward."""
        width, height = self.size
        corners = self.rays(
            [(0, 0), (width, 0), (0, height), (width, height), (0, height / 2), (width, height / 2)]
        )
        (left, top), (right, bottom) = corners.min(axis=0), corners.max(axis=0)
        return np.array(
            [(1, 0, -left, 0), (-1, 0, right, 0), (0, 1, -top, 0), (0, -1, bottom, 0), (0, 0, 1, -NEAREST)]
        )


@dataclass(frozen=True, eq=False)
class Optics:
    left: Lens
    right: Lens
    left_to_right: Pose
    """Maps points in the left camera's frame to the right one's."""

    @property
    def eyes(self) -> tuple[tuple[Lens, Pose], tuple[Lens, Pose]]:
        """Each lens, with the map to its frame from the left camera's."""
        return (self.left, pose()), (self.right, self.left_to_right)

    def project(self, points: Array) -> Array:
        """Points in the left camera's frame, as pixels: two cameras by points by two."""
        return np.array([lens.project(apply(into, points)) for lens, into in self.eyes])
