"""Image recognition: a frame → the drilling area, its maps, and the 32 points read from them."""

from __future__ import annotations

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from labtree.extras import require
from labtree.perception.drilling.readings import Look, SpecimenKind
from labtree.perception.drilling.weights import load
from labtree.planners.drilling.ring import IMAGE_POINTS, angles

Pixels = NDArray[np.uint8]
Maps = NDArray[np.float32]

SIDE = 192
"""Of the square image that the network takes."""
MAP_SIDE = 128
COMPLETION, DRILL, DUST, GLARE, BLOOD = LAYERS = range(5)
BOX_PER_CIRCLE = 1.25
RADII = (0.31, 0.38)
"""The circle's least and greatest radius that the network knows, as shares of the image's side."""
OFF_CENTRE = 0.04
"""How far from the middle of the image its centre may be, in the same unit."""

_ALONG_RAY = np.linspace(0.82, 1.18, 19)  # in radii. The box need not be exact, as a ray finds the groove
_GROOVE = 5  # samples of a ray that the groove fills
_FAN = np.radians([-2.0, 0.0, 2.0])
_WIDE_FAN = np.radians([-6.0, -3.0, 0.0, 3.0, 6.0])  # the drill's blurred edge falsifies what is beside it


class Circle(NamedTuple):
    """The middle of the groove, in shares of an image's side from its top left corner."""

    x: float
    y: float
    radius: float


class Recognition(NamedTuple):
    box: tuple[float, float, float, float]
    """Left, top, right and bottom of the drilling area, in shares of the image's side."""
    maps: Maps
    """The `LAYERS` inside the box, each `MAP_SIDE` square and from 0 to 1."""


class ImageRecogniser:
    """`recognise` blocks for a few milliseconds."""

    def __init__(self, kind: SpecimenKind, weights: Path | None = None) -> None:
        self._model = load(weights, kind, "image")

    def recognise(self, image: Pixels) -> Recognition:
        """`image` is from `squared`."""
        boxes, maps = self._model.run(image[None])
        return Recognition(tuple(boxes[0].tolist()), maps[0])


def squared(frame: Pixels) -> Pixels:
    """The largest square in the middle of an RGB frame, at the network's size."""
    cv2 = require("cv2", "vision")
    side = min(frame.shape[:2])
    top, left = ((length - side) // 2 for length in frame.shape[:2])
    square = frame[top : top + side, left : left + side]
    if side > 6 * SIDE:  # averaging all of a 4K frame would take longer than the network
        square = cv2.resize(square, (3 * SIDE, 3 * SIDE), interpolation=cv2.INTER_LINEAR)
    return np.ascontiguousarray(cv2.resize(square, (SIDE, SIDE), interpolation=cv2.INTER_AREA))


def resampled(
    image: Pixels, size: int, centre: tuple[float, float], side: float, angle: float, mirrored: bool
) -> Pixels:
    """A square of `image`, as `size` pixels, whose right is `angle` radians anticlockwise from its own."""
    cv2 = require("cv2", "vision")
    cos, sin, flip = math.cos(angle), math.sin(angle), -1 if mirrored else 1
    turn = np.array([[cos, flip * sin], [-sin, flip * cos]]) * side / size
    source = np.column_stack([turn, np.array(centre) - 0.5 - turn @ np.full(2, (size - 1) / 2)])
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    square = cv2.warpAffine(image, source, (size, size), flags=flags, borderMode=cv2.BORDER_REPLICATE)
    return np.asarray(square, np.uint8)


def read_points(maps: Maps, x_axis: float = 0.0, mirrored: bool = False) -> Look:
    """`x_axis` is where point 0 lies, in radians anticlockwise from the image's right."""
    directions = x_axis + (-1 if mirrored else 1) * angles(IMAGE_POINTS)
    rays = _rays(maps, directions[:, None] + _FAN).mean(axis=2)
    peaks = np.sort(rays, axis=-1)[..., -_GROOVE:].mean(axis=-1).astype(np.float64)
    hidden = _rays(maps[DRILL], directions[:, None] + _WIDE_FAN)[..., 3:-3].max(axis=(1, 2)) > 0.5
    peaks[:, hidden] = 0
    return Look(peaks[COMPLETION], hidden, peaks[DUST], peaks[GLARE], peaks[BLOOD])


def _rays(maps: Maps, directions: NDArray[np.float64]) -> Maps:
    reach = _ALONG_RAY * (MAP_SIDE / 2 / BOX_PER_CIRCLE)
    columns = MAP_SIDE / 2 + np.cos(directions)[..., None] * reach
    rows = MAP_SIDE / 2 - np.sin(directions)[..., None] * reach
    samples: Maps = maps[..., rows.astype(np.intp), columns.astype(np.intp)]
    return samples
