"""The forbidden regions, which come from a scan made before the operation."""

from __future__ import annotations

import math
from pathlib import Path

from labtree import Device
from labtree.files import BadFile
from labtree.planners.bilateral.vectors import ZERO, Frame, Vector, vector
from labtree.planners.distance import Box, read_regions

_FURTHEST = 1.0


class Regions(Device):
    """`scale` is metres for each unit of the file. `origin` and `degrees` place its frame in the world."""

    simulated = True  # it touches no hardware

    def __init__(self, file: Path, scale: float = 1.0, origin: Vector = ZERO, degrees: Vector = ZERO) -> None:
        frame = Frame.turned(*map(math.radians, degrees))._replace(origin=origin)
        self.boxes = [
            Box([frame.point_to_world(vector(vertex)) for vertex in box.vertices])
            for box in read_regions(file, scale)
        ]
        for number, box in enumerate(self.boxes, 1):
            if (reach := math.hypot(*box.centre)) > _FURTHEST:
                where = f"region {number} is {reach:.3g} m from the board, where it would guard nothing"
                raise BadFile(file, f"{where}. For a file in millimetres, set `scale` to 0.001.")
