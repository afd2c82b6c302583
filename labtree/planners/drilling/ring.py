"""The circle as equally spaced points, counted anticlockwise from the x axis."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

POINTS = 320
IMAGE_POINTS = 32
PER_IMAGE_POINT = POINTS // IMAGE_POINTS
AHEAD = 80
"""The points for which the force network answers, starting with the one under the burr."""


@cache
def angles(points: int) -> Floats:
    values: Floats = np.arange(points, dtype=np.float64) * (2 * np.pi / points)
    values.flags.writeable = False
    return values


def distances(point: float) -> Floats:
    """From `point` to each of the `POINTS`, in points, the shorter way round."""
    ways: Floats = np.abs((np.arange(POINTS) - point + POINTS / 2) % POINTS - POINTS / 2)
    return ways


def running_mean(values: Floats, reach: int) -> Floats:
    """Each value averaged with `reach` neighbours on either side."""
    width = 2 * reach + 1
    padded = values.take(np.arange(-reach, len(values) + reach), mode="wrap")
    return np.convolve(padded, np.full(width, 1 / width), "valid")
