"""The camera on its arm, and that arm's base in the world, from views of the board's markers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from labtree.extras import require
from labtree.perception.bilateral.board import MARKER_CORNERS
from labtree.perception.bilateral.fitting import FrameFit, NoFit, refine, uncertainty
from labtree.perception.bilateral.optics import Optics
from labtree.planners.frames import (
    Array,
    Pose,
    apply,
    fit_rigid,
    inverse,
    pose,
    rotation_about,
    rotation_vector,
)

# These weigh the camera against the encoders. If either is noisier, the uncertainty grows to match.
CORNER_NOISE = 0.2  # pixels
ENCODER_NOISE = np.repeat([0.0001, math.radians(0.03)], 3)

_CORNERS = MARKER_CORNERS.reshape(-1, 3)


class Sighting(NamedTuple):
    effector: Pose
    """The ECM's end effector in its base frame."""
    camera: Pose
    """The left camera in the world."""
    weights: Array
    """Turns an error of `camera`, as a shift and a turn, into standard deviations."""
    reprojection: float
    """The root-mean-square error of the markers' corners, in pixels."""


def sight(optics: Optics, pixels: Array, effector: Pose) -> Sighting:
    """`pixels` is two cameras by the markers' corners by two. Raises `NoFit`."""
    cv2, lens = require("cv2", "bilateral"), optics.left
    is_found, turn, shift = cv2.solvePnP(
        _CORNERS, pixels[0], lens.matrix, np.array(lens.distortion), flags=cv2.SOLVEPNP_SQPNP
    )
    if not is_found:
        raise NoFit("the markers fit no pose of the camera")

    def misfit(camera: Pose) -> Array:
        errors: Array = optics.project(apply(inverse(camera), _CORNERS)) - pixels
        return errors.ravel() / CORNER_NOISE

    (camera,), covariance = refine(misfit, [inverse(pose(rotation_about(turn.ravel()), shift.ravel()))])
    weights = np.linalg.inv(np.linalg.cholesky(covariance + np.diag(ENCODER_NOISE**2)))
    return Sighting(effector, camera, weights, CORNER_NOISE * math.sqrt(2 * np.mean(misfit(camera) ** 2)))


def fit_hand_eye(sightings: Sequence[Sighting]) -> FrameFit:
    """The left camera in the end effector's frame: the X of AX = XB. Raises `NoFit`.

    Park and Martin's closed form gives the start. It is then refined together with the base, whose
    uncertainty counts too, because a base that is measured later inherits it.
    """
    cv2 = require("cv2", "bilateral")
    arms, boards = np.array([(each.effector, inverse(each.camera)) for each in sightings]).swapaxes(0, 1)
    parts = [list(poses[:, :3, columns]) for poses in (arms, boards) for columns in (slice(3), slice(3, 4))]
    try:
        rotation, shift = cv2.calibrateHandEye(*parts, method=cv2.CALIB_HAND_EYE_PARK)
    except cv2.error:
        rotation = shift = np.array(math.nan)
    if not (np.isfinite(rotation).all() and np.isfinite(shift).all() and np.linalg.det(rotation) > 0.5):
        raise NoFit("the endoscope must both roll and tilt between its poses")
    start = pose(rotation, shift.ravel())
    (base, hand_eye), covariance = refine(
        lambda base, hand_eye: _misfit(sightings, base, hand_eye), [_mean_base(sightings, start), start]
    )
    return FrameFit(hand_eye, marker_residuals(sightings, base, hand_eye), uncertainty(covariance))


def fit_endoscope_base(sightings: Sequence[Sighting], hand_eye: Pose) -> FrameFit:
    """The ECM's base in the world. Raises `NoFit`."""
    (base,), covariance = refine(
        lambda base: _misfit(sightings, base, hand_eye), [_mean_base(sightings, hand_eye)]
    )
    return FrameFit(base, marker_residuals(sightings, base, hand_eye), uncertainty(covariance))


def _mean_base(sightings: Sequence[Sighting], hand_eye: Pose) -> Pose:
    seen = [apply(each.effector @ hand_eye @ inverse(each.camera), _CORNERS) for each in sightings]
    return fit_rigid(np.mean(seen, axis=0), _CORNERS)


def _misfit(sightings: Sequence[Sighting], base: Pose, hand_eye: Pose) -> Array:
    errors = [inverse(each.camera) @ base @ each.effector @ hand_eye for each in sightings]
    return np.concatenate(
        [
            each.weights @ (*error[:3, 3], *rotation_vector(error))
            for each, error in zip(sightings, errors, strict=True)
        ]
    )


def marker_residuals(sightings: Sequence[Sighting], base: Pose, hand_eye: Pose) -> Array:
    """How far each sighting, taken through the arm, puts the markers from where they are."""
    seen = [apply(base @ each.effector @ hand_eye @ inverse(each.camera), _CORNERS) for each in sightings]
    distances: Array = np.sqrt(np.square(seen - _CORNERS).sum(axis=2).mean(axis=1))
    return distances
