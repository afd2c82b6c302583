"""The layout of the two printed patterns. x points right and y up the page, and z out of it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from labtree.extras import require

OUTER_RADIUS = 0.100
DOT_DIAMETER = 0.005
MARKER_SIDE = 0.025
MARKER_CELLS = 6

DOT_ANGLES = np.radians([0, 24, 62, 92, 114, 152, 178, 214, 236, 270, 308, 334])
"""Uneven, so that dots taken for their neighbours, or in reverse, fit no rigid frame."""
DOTS = 0.090 * np.column_stack([np.cos(DOT_ANGLES), np.sin(DOT_ANGLES), 0 * DOT_ANGLES])

_CLOCKWISE = np.array([(-1.0, 1, 0), (1, 1, 0), (1, -1, 0), (-1, -1, 0)])
MARKER_CORNERS = 0.020 * _CLOCKWISE[:, None] + MARKER_SIDE / 2 * _CLOCKWISE
"""By marker id, then clockwise from the top left, as ArUco gives them."""

SQUARE = 0.008
INNER_CORNERS = (9, 6)
CHECKER_CORNERS = SQUARE * np.array([(x - 4, 2.5 - y, 0) for y in range(6) for x in range(9)])


class Patch(NamedTuple):
    """A black square, by its lower left corner."""

    x: float
    y: float
    side: float


def dictionary() -> object:
    aruco = require("cv2", "bilateral").aruco
    return aruco.getPredefinedDictionary(aruco.DICT_4X4_50)


def marker_patches() -> list[Patch]:
    aruco, cell = require("cv2", "bilateral").aruco, MARKER_SIDE / MARKER_CELLS
    return [
        Patch(left + column * cell, top - (row + 1) * cell, cell)
        for number, (left, top, _) in enumerate(MARKER_CORNERS[:, 0].tolist())
        for row, column in np.argwhere(
            aruco.generateImageMarker(dictionary(), number, MARKER_CELLS) == 0
        ).tolist()
    ]


def checker_patches() -> list[Patch]:
    columns, rows = INNER_CORNERS[0] + 1, INNER_CORNERS[1] + 1
    return [
        Patch((x - columns / 2) * SQUARE, (y - rows / 2) * SQUARE, SQUARE)
        for y in range(rows)
        for x in range(y % 2, columns, 2)
    ]
