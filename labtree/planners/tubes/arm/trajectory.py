"""A timed motion of the joints."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from labtree.planners.tubes.arm.yumi import JOINT_NUMBERS, LOWER, TOP_SPEED, UPPER, Joints

START_TOLERANCE = 0.01
"""How far any joint may be from a trajectory's first point."""


class Trajectory(NamedTuple):
    """A row of `positions` and of `velocities` for each of `times`, which rise from 0."""

    times: NDArray[np.float64]
    positions: Joints
    velocities: Joints

    @property
    def duration(self) -> float:
        return float(self.times[-1])

    def at(self, time: float) -> Joints:
        return np.array([np.interp(time, self.times, joint) for joint in self.positions.T])

    def flaw(self, start: Joints) -> str | None:
        """Why an arm that stands at `start` must not follow it."""
        shape = (len(self.times), len(JOINT_NUMBERS))
        if not len(self.times) or self.positions.shape != shape or self.velocities.shape != shape:
            return "it needs seven positions and velocities for each time"
        if not all(np.isfinite(numbers).all() for numbers in self):
            return "it holds a number that is not finite"
        if self.times[0] != 0 or (np.diff(self.times) <= 0).any():
            return "its times do not rise from 0"
        speeds = np.vstack([np.diff(self.positions, axis=0) / np.diff(self.times)[:, None], self.velocities])
        for words, is_wrong in (
            ("is not where it starts", np.abs(self.positions[:1] - start) > START_TOLERANCE),
            ("would pass its limit", (self.positions < LOWER) | (self.positions > UPPER)),
            ("would be too fast", np.abs(speeds) > TOP_SPEED * 1.001),
        ):
            if is_wrong.any():
                return f"joint {JOINT_NUMBERS[is_wrong.any(0).argmax()]} {words}"
        return None
