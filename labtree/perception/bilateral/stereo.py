"""Zhang's calibration of both cameras, and of one against the other, from views of the checkerboard."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from labtree.extras import require
from labtree.perception.bilateral.board import CHECKER_CORNERS
from labtree.perception.bilateral.fitting import SIGMAS, NoFit
from labtree.perception.bilateral.optics import Lens, Optics
from labtree.planners.frames import Array, pose


class OpticsFit(NamedTuple):
    optics: Optics
    residuals: Array
    """For each view, the root-mean-square reprojection error in its worse image, in pixels."""
    uncertainty: float
    """Of the least certain focal length or centre, as a share of the focal length."""
    coverage: float
    """The share of an image that the corners span. Beyond them the distortion is a guess."""


def fit_optics(views: Sequence[Array], size: tuple[int, int]) -> OpticsFit:
    """Each view is two cameras by the checkerboard's corners by two. Raises `NoFit`."""
    cv2 = require("cv2", "bilateral")
    corners = [CHECKER_CORNERS.astype(np.float32)] * len(views)
    pixels = [[_in_one_order(view)[eye].astype(np.float32) for view in views] for eye in (0, 1)]
    flags = cv2.CALIB_FIX_K3  # a third radial term fits the noise, and swings wide near the corners
    try:
        alone = [cv2.calibrateCameraExtended(corners, seen, size, None, None, flags=flags) for seen in pixels]
        together = cv2.stereoCalibrateExtended(
            corners,
            *pixels,
            *alone[0][1:3],
            *alone[1][1:3],
            size,
            np.eye(3),
            np.zeros((3, 1)),
            flags=flags | cv2.CALIB_USE_INTRINSIC_GUESS,
        )
    except cv2.error:
        raise NoFit("the views of the checkerboard fit no camera") from None
    left, right = _lens(size, *together[1:3]), _lens(size, *together[3:5])
    deviations = np.array([each[5].ravel()[:4] / abs(each[1][0, 0]) for each in alone])
    areas = [cv2.contourArea(cv2.convexHull(np.vstack(seen))) for seen in pixels]
    return OpticsFit(
        Optics(left, right, pose(together[5], together[6].ravel())),
        np.asarray(together[-1]).reshape(-1, 2).max(axis=1),
        SIGMAS * float(deviations.max()),
        min(areas) / math.prod(size),
    )


def _in_one_order(view: Array) -> tuple[Array, Array]:
    """The detector may start from opposite corners in the two images."""
    left, right = view
    return left, right if (left[-1] - left[0]) @ (right[-1] - right[0]) > 0 else right[::-1]


def _lens(size: tuple[int, int], matrix: Array, distortion: Array) -> Lens:
    (fx, _, cx), (_, fy, cy), _ = matrix.tolist()
    if not (min(fx, fy) >= 1 and 0 < cx < size[0] and 0 < cy < size[1]):
        raise NoFit("the views of the checkerboard fit no camera")
    return Lens(size, (fx, fy), (cx, cy), tuple(distortion.ravel()[:5].tolist()))
