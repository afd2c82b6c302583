"""Finds the printed patterns in an RGB image. Each gives rows of pixels, or None unless all of it is seen."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from labtree.extras import require
from labtree.perception.bilateral import board
from labtree.planners.frames import Array

Image = NDArray[np.uint8]


def find_checkerboard(image: Image) -> Array | None:
    """In the order of `board.CHECKER_CORNERS`, or of that turned by half a turn."""
    cv2 = require("cv2", "bilateral")
    grey = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)
    flags = cv2.CALIB_CB_ADAPTIVE_THRESH | cv2.CALIB_CB_FAST_CHECK
    is_found, corners = cv2.findChessboardCorners(grey, board.INNER_CORNERS, flags=flags)
    if not is_found:
        return None
    grid = corners.reshape(*board.INNER_CORNERS[::-1], 2)
    square = min(np.linalg.norm(np.diff(grid, axis=axis), axis=2).min() for axis in (0, 1))
    return _sharpened(cv2, grey, corners, 0.4 * square)


def find_markers(image: Image) -> Array | None:
    """In the order of `board.MARKER_CORNERS`. A marker that shows twice is not trusted."""
    cv2 = require("cv2", "bilateral")
    grey = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)
    settings = cv2.aruco.DetectorParameters()
    settings.minMarkerPerimeterRate = 0.2  # a smaller one is too far off to measure, and most of the work
    settings.adaptiveThreshWinSizeMin = settings.adaptiveThreshWinSizeMax = max(grey.shape) // 56 * 2 + 3
    outlines, numbers, _ = cv2.aruco.ArucoDetector(board.dictionary(), settings).detectMarkers(grey)
    found = [] if numbers is None else numbers.ravel().tolist()
    wanted = range(len(board.MARKER_CORNERS))
    if any(found.count(number) != 1 for number in wanted):
        return None
    corners = np.array([outlines[found.index(number)] for number in wanted]).reshape(-1, 4, 2)
    side = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).min()
    return _sharpened(cv2, grey, corners, 0.6 * side / board.MARKER_CELLS)


def _sharpened(cv2: Any, grey: Image, corners: Array, reach: float) -> Array:
    """`reach` is how far around a corner no other edge comes, in pixels."""
    window = max(2, int(reach))
    criteria = cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 20, 0.005
    found = cv2.cornerSubPix(
        grey, corners.reshape(-1, 1, 2).astype(np.float32), (window, window), (-1, -1), criteria
    )
    return np.array(found, dtype=float).reshape(-1, 2)
