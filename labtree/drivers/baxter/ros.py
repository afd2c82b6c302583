"""A real Baxter, through the topics of its SDK on ROS 1."""

from __future__ import annotations

import asyncio
import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from labtree import Duration, Failure, Range
from labtree.drivers.baxter.baxter import Baxter, Status
from labtree.drivers.baxter.gripper import RosGripper
from labtree.drivers.polling import Polling
from labtree.planners.teleop.arm import JOINTS, SIDES, Pose, Side, within_limits
from labtree.ros import Publisher, Ros

_POSITION_MODE = 1
_COMMAND_TIMEOUT = 0.2  # s without a command, after which the robot holds by itself
_CALIBRATION_TIMEOUTS = 4
_NAMES = {side: [f"{side}_{joint}" for joint in JOINTS] for side in SIDES}


class RosBaxter(Baxter):
    """`speed_ratio` is the robot's own limit on position moves. `grippers` lists the electric ones.

    It is `silent` when its state or an arm's angles have not come for `silence`. `timeout` is for its first
    words, for enabling it and for an arm to come to rest.
    """

    def __init__(
        self,
        ros: Ros,
        speed_ratio: Annotated[float, Range(0.01, 1)] = 0.3,
        grippers: Sequence[Side] = SIDES,
        silence: Duration = 0.5,
        timeout: Duration = 3.0,
    ) -> None:
        super().__init__(timeout)
        self._ros, self._speed_ratio, self._silence = ros, speed_ratio, silence
        self._grippers = {side: RosGripper(ros, side) for side in grippers}
        self._state: Mapping[str, Any] = {}
        self._angles: dict[Side, Pose] = {}
        self._heard = dict.fromkeys(("state", *SIDES), -math.inf)
        self._arms: dict[Side, Publisher] = {}
        self._super_stop: Publisher | None = None
        self._watchdog: asyncio.TimerHandle | None = None
        self._is_stopped = self._is_closed = False
        self._last_status: Status = "silent"

    async def open(self) -> None:
        if self._ros.version != 1:
            raise ValueError("Baxter speaks only ROS 1. Source that, or give the ROS device `version: 1`")
        self._loop, ros = asyncio.get_running_loop(), self._ros
        await ros.subscribe("robot/state", "baxter_core_msgs/AssemblyState", self._note_state)
        await ros.subscribe("robot/joint_states", "sensor_msgs/JointState", self._note_joints)
        self._super_stop = await ros.publisher("robot/set_super_stop", "std_msgs/Empty", subscribers=1)
        self._super_enable = await ros.publisher("robot/set_super_enable", "std_msgs/Bool", subscribers=1)
        for side in SIDES:
            self._arms[side] = await ros.publisher(
                f"robot/limb/{side}/joint_command", "baxter_core_msgs/JointCommand", depth=1, subscribers=1
            )
            # Both persist on the robot, so another program may have left any value.
            limits = {"joint_command_timeout": _COMMAND_TIMEOUT, "set_speed_ratio": self._speed_ratio}
            for topic, value in limits.items():
                limit = await ros.publisher(f"robot/limb/{side}/{topic}", "std_msgs/Float64", qos="latched")
                limit.publish({"data": value})
        for gripper in self._grippers.values():
            await gripper.open()
        async for _ in Polling(0.02, self._timeout):
            unheard = [f"its {side} gripper" for side, each in self._grippers.items() if not each.is_heard]
            if self.status != "silent" and not unheard:
                self._watch()
                return
        what = "its state and both arms' angles" if self.status == "silent" else " and ".join(unheard)
        raise Failure("NO_REPLY", f"Baxter has not reported {what}. Check ROS_IP, and the option `grippers`")

    async def close(self) -> None:
        self._is_closed = True
        if self._watchdog:
            self._watchdog.cancel()
        for side in SIDES:
            self.stop(side)

    def emergency_stop(self) -> None:
        self._is_stopped = True
        if self._super_stop:
            self._super_stop.publish()

    @property
    def status(self) -> Status:
        if self._loop.time() >= min(self._heard.values()) + self._silence:
            return "silent"
        if self._is_stopped or self._state["stopped"]:
            return "stopped"
        if not self._state["enabled"]:
            return "disabled"
        return "error" if self._state["error"] else "ready"

    def angles(self, side: Side) -> Pose:
        return self._angles[side]

    def opening(self, side: Side) -> float | None:
        return self._grippers[side].opening if side in self._grippers else None

    async def enable(self) -> None:
        async for _ in Polling(0.1, self._timeout):
            if self.status != "disabled":
                break
            self._super_enable.publish({"data": True})  # the robot wants it repeated until it agrees
        self.require_ready()

    async def calibrate_grippers(self) -> None:
        for gripper in self._grippers.values():
            self.require_ready()
            await gripper.calibrate(_CALIBRATION_TIMEOUTS * self._timeout)

    def _command(self, side: Side, pose: Pose) -> None:
        command = {"mode": _POSITION_MODE, "command": list(within_limits(pose)), "names": _NAMES[side]}
        self._arms[side].publish(command)

    def _stop(self, side: Side) -> None:
        self._command(side, self._angles[side])

    def _grip(self, side: Side, is_closed: bool) -> None:
        self._grippers[side].go(0.0 if is_closed else 100.0)

    def _measured_at(self, side: Side) -> float:
        return self._heard[side]

    def _note_state(self, state: Mapping[str, Any]) -> None:
        self._state, self._heard["state"] = state, self._loop.time()
        self._announce()

    def _note_joints(self, state: Mapping[str, Any]) -> None:
        """The topic carries the whole robot, in any order, and some messages have only the fingers."""
        positions = dict(zip(state["name"], state["position"], strict=False))
        for side in SIDES:
            pose = tuple(positions.get(name, math.nan) for name in _NAMES[side])
            if all(map(math.isfinite, pose)):
                self._angles[side], self._heard[side] = pose, self._loop.time()
        self._announce()

    def _watch(self) -> None:
        self._announce()
        self._watchdog = self._loop.call_later(min(self._silence / 5, 0.1), self._watch)

    def _announce(self) -> None:
        if not self._is_closed and (status := self.status) != self._last_status:
            self._last_status = status
            self.changed()
