"""A cloud, and its way from the scanner's frame to the robot's."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Cloud = NDArray[np.float32]
"""A row of x, y and z for each point."""
Unit = Literal["m", "mm"]

FARTHEST = 20.0
"""In metres. If most points lie beyond it, the unit is wrong."""


class BadCloud(ValueError):
    """`line` counts from 1, and 0 is unknown."""

    def __init__(self, cause: str, line: int = 0) -> None:
        super().__init__(cause)
        self.line = line


def measured(x: NDArray[Any], y: NDArray[Any], z: NDArray[Any]) -> Cloud:
    """Leaves out the pixels without a measurement, which scanners mark with NaN or with the origin."""
    with np.errstate(over="ignore", invalid="ignore"):
        points = np.stack([axis.ravel().astype(np.float32) for axis in (x, y, z)], 1)
        return points[np.isfinite(points).all(1) & points.any(1)]


class Mounting:
    """The pose of a scanner's frame in the robot's base frame: metres, and a quaternion x, y, z, w."""

    def __init__(
        self,
        unit: Unit = "m",
        position: Sequence[float] = (0, 0, 0),
        orientation: Sequence[float] = (0, 0, 0, 1),
    ) -> None:
        if not math.hypot(*position) < FARTHEST:
            raise ValueError(f"`position` is in metres, so it cannot be {list(position)}")
        length = math.hypot(*orientation)
        if not abs(length - 1) < 0.01:
            raise ValueError(f"`orientation` must be a quaternion x, y, z, w of length 1, not {length:.3g}")
        x, y, z, w = (part / length for part in orientation)
        cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
        self._rotation = np.eye(3) + 2 * w * cross + 2 * cross @ cross
        self._position = np.array(position, float)
        self._unit = unit

    def to_base(self, cloud: Cloud) -> Cloud:
        """Raises `BadCloud` if there are no points, or if their unit is plainly another."""
        if not len(cloud):
            raise BadCloud("it has no measured points")
        points = cloud.astype(float) * (0.001 if self._unit == "mm" else 1)
        reach = np.abs(points).max(1)
        if np.median(reach) > FARTHEST:
            advice = ". If they are in millimetres, set the unit to mm" * (self._unit == "m")
            raise BadCloud(f"its points lie some {np.median(reach):.3g} m away{advice}")
        if self._unit == "mm" and reach.max() < FARTHEST / 1000:
            raise BadCloud("its points all lie within 20 mm. If they are in metres, set the unit to m")
        return np.asarray(points[reach <= FARTHEST] @ self._rotation.T + self._position, np.float32)
