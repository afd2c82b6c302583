"""The da Vinci's arms, through the CRTK topics of the dVRK. labtree only listens to them."""

from __future__ import annotations

import asyncio
import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, NamedTuple

from labtree import Duration, Range
from labtree.drivers.bilateral.endoscope import EndoscopeArm, EndoscopePose
from labtree.drivers.bilateral.tools import DaVinciTool, ToolPose
from labtree.planners import frames
from labtree.planners.bilateral.vectors import ZERO, Vector, vector
from labtree.ros import Ros

PoseType = Literal["PoseStamped", "TransformStamped"]

_REACH = 10.0
_RESTART = 5.0
"""A stamp that goes back by more seconds comes from a clock that was set, and not from an old message."""


class Reading(NamedTuple):
    position: Vector
    quaternion: tuple[float, ...]
    time: float


class CrtkArm:
    """Follows `ARM/local/measured_cp`, whose origin is the trocar, and `SUJ/ARM/measured_js`.

    The plain `measured_cp` will not do: a PSM's is relative to the endoscope, which moves.
    """

    def __init__(self, ros: Ros, arm: str, pose_type: PoseType, setup_joints: bool) -> None:
        self.mount: tuple[float, ...] | None = None if setup_joints else ()
        self.dropped = 0
        self._ros, self._pose_type = ros, pose_type
        space, _, name = arm.rpartition("/")
        self._pose_topic = f"{arm}/local/measured_cp"
        self._joints_topic = f"{space}{'/' if '/' in arm else ''}SUJ/{name}/measured_js"
        self._now = asyncio.get_running_loop().time
        self._reading: Reading | None = None
        self._stamp = 0.0

    @property
    def reading(self) -> Reading | None:
        return None if self.mount is None else self._reading

    async def listen(self) -> None:
        subscribe, pose_type = self._ros.subscribe, f"geometry_msgs/{self._pose_type}"
        await subscribe(self._pose_topic, pose_type, self.take_pose, qos="best_effort", depth=1)
        if self.mount is None:
            await subscribe(self._joints_topic, "sensor_msgs/JointState", self.take_joints, qos="best_effort")

    def take_pose(self, message: Mapping[str, Any]) -> None:
        if "pose" in message:
            position, orientation = message["pose"]["position"], message["pose"]["orientation"]
        else:
            position, orientation = message["transform"]["translation"], message["transform"]["rotation"]
        tip, quaternion = (
            vector(position[axis] for axis in "xyz"),
            tuple(orientation[axis] for axis in "xyzw"),
        )
        stamp = message["header"]["stamp"]
        is_new = stamp > self._stamp or 0 < stamp < self._stamp - _RESTART
        if is_new and math.hypot(*tip) < _REACH and abs(math.hypot(*quaternion) - 1) < 0.01:
            self._stamp, self._reading = stamp, Reading(tip, quaternion, self._now())
        else:
            self.dropped += 1

    def take_joints(self, message: Mapping[str, Any]) -> None:
        if len(message["position"]) and all(map(math.isfinite, message["position"])):
            self.mount = tuple(message["position"])
        else:
            self.dropped += 1


class CrtkTool(DaVinciTool):
    """Without `setup_joints`, a moved base goes unnoticed."""

    shared = True

    def __init__(
        self,
        ros: Ros,
        arm: str,
        pose_type: PoseType = "PoseStamped",
        setup_joints: bool = True,
        radius: Annotated[float, Range(0, 0.05)] = 0.0042,
        timeout: Duration = 2.0,
    ) -> None:
        self.radius, self.timeout = radius, timeout
        self._arm = CrtkArm(ros, arm, pose_type, setup_joints)

    async def open(self) -> None:
        await self._arm.listen()

    def metrics(self) -> dict[str, float]:
        return {"packets_dropped": self._arm.dropped}

    def pose(self) -> ToolPose | None:
        reading = self._arm.reading
        return (
            None if reading is None else ToolPose(reading.position, ZERO, self._arm.mount or (), reading.time)
        )


class CrtkEndoscopeArm(EndoscopeArm):
    shared = True

    def __init__(
        self, ros: Ros, arm: str = "ECM", pose_type: PoseType = "PoseStamped", setup_joints: bool = True
    ) -> None:
        self._arm = CrtkArm(ros, arm, pose_type, setup_joints)

    async def open(self) -> None:
        await self._arm.listen()

    def pose(self) -> EndoscopePose | None:
        if (reading := self._arm.reading) is None:
            return None
        effector = frames.pose(frames.from_quaternion(*reading.quaternion), reading.position)
        return EndoscopePose(effector, self._arm.mount or (), reading.time)
