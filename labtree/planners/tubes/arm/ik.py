"""Inverse kinematics of the seven joints, by damped least squares."""

from __future__ import annotations

import math

import numpy as np

from labtree.planners.tubes.arm.scene import Rotation, Scene
from labtree.planners.tubes.arm.yumi import LOWER, POSTURES, UPPER, Joints
from labtree.planners.tubes.geometry import Points

_LOWER, _UPPER = LOWER + 0.02, UPPER - 0.02
_METRES_A_RADIAN = 0.1
_WEIGHTS = np.array([1, 1, 1, *[_METRES_A_RADIAN] * 3])[:, None]
_DAMPING = 1e-6 * np.eye(6)
_TOLERANCE = 2e-5
_LONGEST_STEP = 0.4
_STEPS = 25
_PULL = 10 * np.array(
    [1, 1, 1, 0, 1, 1, 0]
)  # a metre; the elbow follows from the distance, and the last joint from the yaw


def pointing_down(yaw: float, tilt: float = 0.0) -> Rotation:
    """The fingers close along the level line at `yaw`, and the hand leans about that line."""
    cos, sin, up, over = math.cos(yaw), math.sin(yaw), math.cos(tilt), math.sin(tilt)
    return np.array([[cos, sin * up, -sin * over], [sin, -cos * up, cos * over], [0, -over, -up]])


def yaw_of(rotation: Rotation) -> float:
    return math.atan2(rotation[1, 0], rotation[0, 0])


def refine(scene: Scene, joints: Joints, tip: Points, rotation: Rotation) -> Joints | None:
    """A solution near `joints`, inside the limits. The spare freedom drifts toward the usual posture."""
    last_miss, posture = math.inf, POSTURES[scene.robot.side][0]
    for _ in range(_STEPS):
        now, axes = scene.hand(joints)
        (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = (rotation @ axes.T).tolist()
        half = _METRES_A_RADIAN / 2
        error = np.array([*(tip - now).tolist(), (zy - yz) * half, (xz - zx) * half, (yx - xy) * half])
        miss = math.sqrt(error @ error)
        if miss < _TOLERANCE:
            return joints if xx + yy + zz > 0 else None  # half a turn off also gives no error
        if miss > 0.98 * last_miss:
            return None
        last_miss, jacobian = miss, scene.jacobian() * _WEIGHTS
        drift = (posture - joints) * _PULL * min(miss, 0.03)
        step = drift + _least_step(jacobian, error - jacobian @ drift)
        at_limit = (joints + step < _LOWER) | (joints + step > _UPPER)
        if at_limit.any():
            step = _least_step(jacobian * ~at_limit, error)
        step *= min(1.0, _LONGEST_STEP / max(np.abs(step).max(), 1e-12))
        joints = np.minimum(np.maximum(joints + step, _LOWER), _UPPER)
    return None


def solve(scene: Scene, tip: Points, rotation: Rotation, near: Joints | None = None) -> Joints | None:
    """For a hand that points roughly down. The last joint is turned as little from its middle as can be."""
    for start in np.vstack([*([] if near is None else [near]), POSTURES[scene.robot.side]]):
        turn = yaw_of(scene.hand(start)[1]) - yaw_of(rotation)
        start[6] = math.remainder(start[6] + turn, math.tau)
        if (joints := refine(scene, start, tip, rotation)) is not None:
            return joints
    return None


def _least_step(jacobian: Rotation, error: Points) -> Joints:
    return jacobian.T @ np.linalg.solve(jacobian @ jacobian.T + _DAMPING, error)
