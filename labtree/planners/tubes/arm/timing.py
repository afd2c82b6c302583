"""Turns a path into a trajectory, by ruckig."""

from __future__ import annotations

from collections.abc import Iterable
from math import ceil
from typing import NamedTuple

import numpy as np

from labtree.extras import require
from labtree.planners.tubes.arm.trajectory import Trajectory
from labtree.planners.tubes.arm.yumi import TOP_SPEED, Joints

SHARE_OF_TOP_SPEED = 0.5
RAMP_TIME, JERK_TIME = 0.25, 0.1
"""Assumed, since the robot's description limits only the speeds."""
SAMPLE_EVERY = 0.04


class Stroke(NamedTuple):
    """A smooth piece of a path, from rest to rest."""

    joints: Joints
    least_time: float = 0.0
    """What the tip needs at its top speed. The rows of `joints` divide its way evenly."""


def timed(strokes: Iterable[Stroke]) -> Trajectory:
    """The trajectory keeps to the path, for ruckig times only the progress along it."""
    first, *others = map(_timed, strokes)
    times, positions, velocities = [first.times], [first.positions], [first.velocities]
    for piece in others:
        times.append(piece.times[1:] + times[-1][-1])
        positions.append(piece.positions[1:])
        velocities.append(piece.velocities[1:])
    return Trajectory(np.concatenate(times), np.vstack(positions), np.vstack(velocities))


def _timed(stroke: Stroke) -> Trajectory:
    path, changes = stroke.joints, np.diff(stroke.joints, axis=0)
    if np.abs(changes).sum() < 1e-6:
        return Trajectory(np.array([0, SAMPLE_EVERY]), path[[0, 0]], np.zeros_like(path[[0, 0]]))
    # Progress is counted in the seconds that the way takes at top speed, so its own top speed is 1.
    seconds = (np.abs(changes) / (SHARE_OF_TOP_SPEED * TOP_SPEED)).max(1)
    seconds = np.maximum(seconds, max(stroke.least_time / len(changes), 1e-9))
    marks = np.concatenate([[0], np.cumsum(seconds)])
    ruckig = require("ruckig", "tubes")
    wish, profile = ruckig.InputParameter(1), ruckig.Trajectory(1)
    wish.current_position, wish.target_position = [0.0], [marks[-1]]
    wish.max_velocity, wish.max_acceleration = [1.0], [1 / RAMP_TIME]
    wish.max_jerk = [1 / RAMP_TIME / JERK_TIME]
    ruckig.Ruckig(1).calculate(wish, profile)
    times = np.linspace(0, profile.duration, ceil(profile.duration / SAMPLE_EVERY) + 1)
    progress, pace, _ = np.array([profile.at_time(time) for time in times.tolist()])[:, :, 0].T
    piece = np.clip(np.searchsorted(marks, progress) - 1, 0, len(changes) - 1)
    slopes = changes[piece] / seconds[piece, None]
    positions = path[piece] + slopes * (progress - marks[piece])[:, None]
    return Trajectory(times, positions, slopes * pace[:, None])
