"""Where rays from the scanner first meet a rack or a tube.

Every ray goes down, so a hit is given by its height. Along a ray, x and y are linear in the depth below the
scanner: `origin + slope * depth`.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from labtree.planners.tubes.geometry import RackModel, RackPose

Image = NDArray[np.floating[Any]]
MISS = -1.0


def on_rack(eye: NDArray[np.float64], slopes: tuple[Image, Image], pose: RackPose, rack: RackModel) -> Image:
    """Its top, its outer walls, and the walls and floors of its holes."""
    *origin, altitude = pose.to_rack(eye).tolist()
    (cos, _, _), (sin, _, _), _ = pose.rotation().tolist()
    turned = cos * slopes[0] + sin * slopes[1], cos * slopes[1] - sin * slopes[0]
    top = altitude - rack.height
    enters, leaves, leaves_hole = np.float32(top), np.float32(altitude), np.float32(altitude - rack.floor)
    in_hole = np.True_
    for axis, holes in enumerate((rack.rows, rack.columns)):
        slope = np.where(np.abs(turned[axis]) < 1e-9, np.float32(1e-9), turned[axis])
        forward, pitch, half_hole = np.sign(slope), rack.pitch[axis], rack.hole[axis] / 2
        enters = np.maximum(enters, (-forward * rack.size[axis] / 2 - origin[axis]) / slope)
        leaves = np.minimum(leaves, (forward * rack.size[axis] / 2 - origin[axis]) / slope)
        at_top, middle = origin[axis] + slope * top, (holes - 1) / 2
        centre = (np.clip(np.rint(at_top / pitch + middle), 0, holes - 1) - middle) * pitch
        in_hole = in_hole & (np.abs(at_top - centre) < half_hole)
        leaves_hole = np.minimum(leaves_hole, (centre + forward * half_hole - origin[axis]) / slope)
    return np.where(enters <= leaves, float(eye[2]) - np.where(in_hole, leaves_hole, enters), MISS)


def on_cylinder(
    offset: tuple[Image, Image], drift: tuple[Image, Image], radius: float, bottom: float, top: float
) -> Image:
    """A ray is `offset` from the axis at the height `top`, and moves by `drift` per metre of descent."""
    a = drift[0] ** 2 + drift[1] ** 2 + 1e-12
    b = offset[0] * drift[0] + offset[1] * drift[1]
    c = offset[0] ** 2 + offset[1] ** 2 - radius**2
    discriminant = b * b - a * c
    descent = np.where(c <= 0, 0, (-b - np.sqrt(np.maximum(discriminant, 0))) / a)
    return np.where((discriminant >= 0) & (descent >= 0) & (descent <= top - bottom), top - descent, MISS)
