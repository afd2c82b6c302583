"""The interface of a Baxter. It has no way to reset the e-stop: that is for a person to do."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import Literal

from labtree import Device, Failure
from labtree.drivers.polling import Polling
from labtree.planners.teleop.arm import JOINTS, Pose, Side, gap

Status = Literal["ready", "disabled", "error", "stopped", "silent"]

_TROUBLES = {
    "disabled": "Baxter is disabled. Enable it with `rosrun baxter_tools enable_robot.py -e`",
    "error": "Baxter reports an error. Look at its diagnostics",
    "stopped": "Baxter's e-stop is on. Once it is safe, release the button, then reset and enable the robot",
    "silent": "Baxter has fallen silent. Check its network",
}
_REST_TIME = 0.1
_REST_GAP = 0.005  # rad in that time


class Baxter(Device, ABC):
    """An arm follows a stream of commands, and holds where it is if none comes for 0.2 s."""

    notifies = True

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self._moving: set[Side] = set()

    @property
    @abstractmethod
    def status(self) -> Status: ...

    @abstractmethod
    def angles(self, side: Side) -> Pose:
        """As last measured."""

    @abstractmethod
    def opening(self, side: Side) -> float | None:
        """Of the gripper, from 0 (closed) to 100. None without a calibrated gripper."""

    @abstractmethod
    async def enable(self) -> None:
        """Power the motors. Fails with `BAXTER_NOT_READY`, and at once if the e-stop is on."""

    @abstractmethod
    async def calibrate_grippers(self) -> None:
        """Those that need it close and open once. Fails with `GRIPPER_FAULT` or `BAXTER_NOT_READY`."""

    @abstractmethod
    def _command(self, side: Side, pose: Pose) -> None: ...

    @abstractmethod
    def _stop(self, side: Side) -> None: ...

    @abstractmethod
    def _grip(self, side: Side, is_closed: bool) -> None: ...

    @abstractmethod
    def _measured_at(self, side: Side) -> float: ...

    @property
    def trouble(self) -> str | None:
        """Why it is not ready, and what to do."""
        return _TROUBLES.get(self.status)

    def require_ready(self) -> None:
        if trouble := self.trouble:
            raise Failure("BAXTER_NOT_READY", trouble)

    def command(self, side: Side, pose: Pose) -> None:
        """One position of a stream. It does not wait. Fails with `BAXTER_NOT_READY`."""
        if len(pose) != len(JOINTS) or not all(map(math.isfinite, pose)):
            raise ValueError(f"a pose is seven finite angles, not {pose}")
        self.require_ready()
        self._moving.add(side)
        self._command(side, pose)

    def grip(self, side: Side, is_closed: bool) -> None:
        """It does not wait, and skips an uncalibrated gripper. Fails with `BAXTER_NOT_READY`."""
        self.require_ready()
        if self.opening(side) is not None:
            self._grip(side, is_closed)

    def stop(self, side: Side) -> None:
        """Have an arm that was commanded stay where it is, without waiting. Its gripper keeps its grip."""
        if side in self._moving and self.status == "ready":
            self._stop(side)

    async def hold(self, side: Side) -> None:
        """`stop`, and wait until the arm is at rest or unpowered. Fails with `STILL_MOVING`, `NO_REPLY`."""
        if side not in self._moving:
            return
        self.stop(side)
        then, before = self._measured_at(side), self.angles(side)
        async for _ in Polling(_REST_TIME / 4, self._timeout):
            now, pose = self._measured_at(side), self.angles(side)
            is_new = now - then >= _REST_TIME
            if self.status in ("stopped", "disabled") or (is_new and gap(before, pose) < _REST_GAP):
                self._moving.discard(side)
                return
            if is_new:
                then, before = now, pose
        if self.status == "silent":
            raise Failure("NO_REPLY", f"Baxter has fallen silent, so its {side} arm may still be moving")
        raise Failure("STILL_MOVING", f"Baxter's {side} arm has not come to rest in {self._timeout:g} s")
