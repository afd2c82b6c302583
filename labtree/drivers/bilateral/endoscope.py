"""The interfaces of the stereo endoscope and its arm, and a driver that joins two cameras to such an arm."""

from __future__ import annotations

import asyncio
from abc import ABC, abstractmethod
from typing import NamedTuple

from labtree import Device, Failure
from labtree.drivers.camera import CAMERA_FAULTS, Camera, Frame
from labtree.drivers.link import Linked
from labtree.drivers.polling import Polling
from labtree.planners.frames import Pose

ENDOSCOPE_FAULTS = (*CAMERA_FAULTS, "NO_REPLY")


class EndoscopePose(NamedTuple):
    effector: Pose
    """The end effector of the endoscope's arm (the ECM), in that arm's base frame."""
    mount: tuple[float, ...]
    """The joints of the positioning arm that carries the base. If they change, the base has moved."""
    time: float
    """When it arrived, on the run's clock."""


class EndoscopeArm(Linked, ABC):
    """The ECM, which labtree only watches."""

    @abstractmethod
    def pose(self) -> EndoscopePose | None:
        """The latest reading, however old, without waiting. None before the first."""


class Endoscope(Device, ABC):
    """Two cameras on one arm."""

    timeout: float = 2.0

    @abstractmethod
    async def frames(self) -> tuple[Frame, Frame]:
        """The left and right images, taken after this call began. Fails with `CAMERA_FAULTS`."""

    @abstractmethod
    def pose(self) -> EndoscopePose | None:
        """The latest reading, however old, without waiting. None before the first."""

    async def next_pose(self) -> EndoscopePose:
        """A reading that arrived after this call began. Fails with `NO_REPLY`."""
        asked = asyncio.get_running_loop().time()
        async for _ in Polling(0.01, self.timeout):
            pose = self.pose()
            if pose is not None and pose.time > asked:
                return pose
        raise Failure("NO_REPLY", f"the endoscope's arm gave no pose in {self.timeout:g} s")


class CameraPair(Endoscope):
    """An endoscope whose two video outputs are cameras of the rig, such as the inputs of a capture card."""

    def __init__(self, left_camera: Camera, right_camera: Camera, ecm: EndoscopeArm) -> None:
        if left_camera is right_camera:
            raise ValueError("`left_camera` and `right_camera` must be two devices")
        self._cameras = left_camera, right_camera
        self._arm = ecm

    async def frames(self) -> tuple[Frame, Frame]:
        # Both are awaited, so that a failure of one leaves no request behind at the other.
        left, right = await asyncio.gather(*(each.frame() for each in self._cameras), return_exceptions=True)
        if isinstance(left, BaseException):
            raise left
        if isinstance(right, BaseException):
            raise right
        return left, right

    def pose(self) -> EndoscopePose | None:
        return self._arm.pose()
