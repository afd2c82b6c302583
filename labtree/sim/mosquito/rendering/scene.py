"""Everything that a picture shows, and where the camera stands."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from labtree.sim.mosquito.geometry import COUNTS_PER_PIXEL, Point, Vector

Station = Literal["dissector", "extractor"]


@dataclass(frozen=True)
class Insect:
    looks: int
    """Seeds its build, its colours and the pose of its legs and wings."""
    neck: Point
    heading: float
    reach: float
    """From the neck to the point where the proboscis is gripped."""
    headless: bool = False
    neck_hidden: bool = False
    gland_out: bool = False

    def ahead(self, distance: float) -> Point:
        """The point on its axis at this distance from the neck."""
        x, y = self.neck
        return x + distance * math.cos(self.heading), y + distance * math.sin(self.heading)


@dataclass(frozen=True)
class Scene:
    station: Station
    bench: int
    """Seeds the materials, the lamp and the lens."""
    litter: int
    """Seeds the dust, droplets and lost legs."""
    insects: tuple[Insect, ...] = ()
    gripper: Vector | None = None
    holding: bool = False
    head_on_jaws: bool = False
    # The strokes of the tools, from 0 (retracted) to 1 (engaged).
    jaws: float = 0.0
    cutter: float = 0.0
    squeezer: float = 0.0
    collector: float = 0.0


@dataclass(frozen=True)
class View:
    """A camera that looks straight down on `centre`, turned by `roll` radians."""

    centre: Point
    width: int
    height: int
    pixel_size: float = COUNTS_PER_PIXEL
    roll: float = 0.0

    def to_pixels(self, points: ArrayLike) -> NDArray[np.float64]:
        """(column, row) of each (x, y). Whole numbers are the centres of pixels."""
        cos, sin = math.cos(self.roll) / self.pixel_size, math.sin(self.roll) / self.pixel_size
        middle = (self.width - 1) / 2, (self.height - 1) / 2
        offsets = np.asarray(points, np.float64) - self.centre
        return np.asarray(offsets @ np.array([[cos, sin], [sin, -cos]]) + middle)


VIEWS: dict[Station, View] = {
    "dissector": View((9_800, 0), 448, 192),
    "extractor": View((14_800, 0), 224, 128),
}
