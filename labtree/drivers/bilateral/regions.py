"""The forbidden regions, which come from a scan made before the operation."""

from __future__ import annotations

import math
from pathlib import Path

from labtree import Device
from labtree.planners.bilateral.vectors import ZERO, Frame, Vector, vector
from labtree.planners.distance import Box, read_regions


class Regions(Device):
    """`scale` is metres for each unit of the file. `origin` and `degrees` place its frame in the world."""

    simulated = True  # it touches no hardware

    def __init__(self, file: Path, scale: float = 1.0, origin: Vector = ZERO, degrees: Vector = ZERO) -> None:
        frame = Frame.turned(*map(math.radians, degrees))._replace(origin=origin)
        self.boxes = [
            Box([frame.point_to_world(vector(vertex)) for vertex in box.vertices])
            for box in read_regions(file, scale)
        ]
