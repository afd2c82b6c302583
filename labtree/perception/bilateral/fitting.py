"""Least squares over rigid frames, with an estimate of how well the data settle them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from labtree.planners.frames import Array, Pose, pose, rotation_about

SIGMAS = 3  # an uncertainty is this many times the root-mean-square error that is expected
_PROBE = 1e-6
_SETTLED = 1e-7
_ROUNDS = 12


class NoFit(ValueError):
    """The poses leave the answer open."""


class FrameFit(NamedTuple):
    frame: Pose
    residuals: Array
    """For each pose, how far it is from where the fit would have it, in metres."""
    uncertainty: tuple[float, float]
    """Of the frame's origin in metres, and of its axes in radians."""


def refine(misfit: Callable[..., Array], start: Sequence[Pose]) -> tuple[list[Pose], Array]:
    """The frames near `start` with the least squared `misfit(*frames)`, and their covariance. Raises `NoFit`.

    `misfit` is in standard deviations. The covariance has a shift and a turn for each frame, in the frame's
    own axes, and is widened if the misfit shows more noise than was assumed.
    """
    frames = list(start)
    for _ in range(_ROUNDS):
        errors = misfit(*frames)
        probes = _PROBE * np.eye(6 * len(frames))
        slopes = np.column_stack([misfit(*_nudged(frames, probe)) - errors for probe in probes]) / _PROBE
        information = slopes.T @ slopes
        if (
            len(errors) <= len(probes)
            or not np.isfinite(information).all()
            or np.linalg.cond(information) > 1e12
        ):
            raise NoFit("the poses are too few or too much alike")
        covariance = np.linalg.inv(information)
        step = -covariance @ slopes.T @ errors
        frames = _nudged(frames, step)
        if np.abs(step).max() < _SETTLED:
            break
    return frames, covariance * max(1.0, float(errors @ errors) / (len(errors) - len(probes)))


def uncertainty(covariance: Array) -> tuple[float, float]:
    """Of the least certain origin among the frames, and of the least certain axes."""
    shift, turn = np.diag(covariance).reshape(-1, 2, 3).sum(axis=2).max(axis=0)
    return SIGMAS * math.sqrt(shift), SIGMAS * math.sqrt(turn)


def _nudged(frames: Sequence[Pose], steps: Array) -> list[Pose]:
    return [
        frame @ pose(rotation_about(step[3:]), step[:3])
        for frame, step in zip(frames, steps.reshape(-1, 6), strict=True)
    ]
