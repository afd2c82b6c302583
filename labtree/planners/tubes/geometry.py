"""The rack and the tubes, in metres and radians, in the robot's base frame with the table top at z = 0.

The sizes are those of the meshes in github.com/wanweiwei07/wrs (MIT, 2020 Weiwei Wan).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Points = NDArray[np.float64]
"""x, y and z along the last axis."""

USUAL_YAW = math.radians(20)
"""A rack looks the same after half a turn, so its yaw is taken within a quarter turn of this.

Not 0: a rack set down square at 90° would then be numbered from either end, as the noise fell.
"""


class TubeType(NamedTuple):
    name: str
    length: float
    diameter: float
    cap_diameter: float
    cap_length: float


TUBES = {
    1: TubeType("tall", 0.117, 0.0164, 0.014, 0.012),
    2: TubeType("slim", 0.082, 0.0118, 0.010, 0.008),
    3: TubeType("short", 0.076, 0.014, 0.014, 0.010),
}


@dataclass(frozen=True)
class RackModel:
    """A box with a grid of holes. Its origin is the centre of its underside.

    The row number grows along x, and the column number along y.
    """

    rows: int = 5
    columns: int = 10
    size: tuple[float, float, float] = (0.095, 0.192, 0.056)
    pitch: tuple[float, float] = (0.019, 0.018)
    hole: tuple[float, float] = (0.015, 0.016)
    floor: float = 0.002
    """The height at which a tube's bottom rests."""

    @property
    def height(self) -> float:
        return self.size[2]

    def holes(self) -> Points:
        """Where each tube's bottom rests in the rack's frame, indexed by row and column."""
        x = (np.arange(self.rows) - (self.rows - 1) / 2) * self.pitch[0]
        y = (np.arange(self.columns) - (self.columns - 1) / 2) * self.pitch[1]
        return np.stack(np.broadcast_arrays(x[:, None], y[None, :], self.floor), axis=-1)


RACK = RackModel()


class RackPose(NamedTuple):
    """A rack stands flat. `z` is the height of its underside."""

    x: float
    y: float
    yaw: float = 0.0
    z: float = 0.0

    def rotation(self) -> NDArray[np.float64]:
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])

    def to_base(self, points: ArrayLike) -> Points:
        return np.asarray(np.asarray(points, float) @ self.rotation().T + np.array([self.x, self.y, self.z]))

    def to_rack(self, points: ArrayLike) -> Points:
        return np.asarray((np.asarray(points, float) - np.array([self.x, self.y, self.z])) @ self.rotation())

    def hole(self, row: int, column: int, rack: RackModel = RACK) -> Points:
        """Where the bottom of a tube in this hole rests."""
        return self.to_base(rack.holes()[row, column])

    def facing(self, yaw: float = USUAL_YAW) -> RackPose:
        """The same box, numbered from the end that brings its yaw within a quarter turn of `yaw`."""
        return self._replace(yaw=yaw + math.remainder(self.yaw - yaw, math.pi))
