"""One of Baxter's electric grippers, over ROS 1."""

from __future__ import annotations

import itertools
import json
import math
import os
from collections.abc import Mapping
from typing import Any

from labtree import Failure
from labtree.drivers.polling import Polling
from labtree.planners.teleop.arm import Side
from labtree.ros import Ros

_YES = 1  # a flag can also be 2, for unknown


class RosGripper:
    def __init__(self, ros: Ros, side: Side) -> None:
        self._ros, self._side = ros, side
        self._state: Mapping[str, Any] = {}
        self._numbers = itertools.count(1)

    @property
    def is_heard(self) -> bool:
        return bool(self._state)

    @property
    def opening(self) -> float | None:
        is_known = self._state.get("calibrated") == _YES and math.isfinite(self._state["position"])
        return float(self._state["position"]) if is_known else None

    async def open(self) -> None:
        topic = f"robot/end_effector/{self._side}_gripper"
        await self._ros.subscribe(f"{topic}/state", "baxter_core_msgs/EndEffectorState", self._note, depth=1)
        self._commands = await self._ros.publisher(
            f"{topic}/command", "baxter_core_msgs/EndEffectorCommand", subscribers=1
        )

    async def calibrate(self, deadline: float) -> None:
        self._require_no_error()
        if self.opening is not None:
            return
        self._send("calibrate")
        async for _ in Polling(0.05, deadline):
            self._require_no_error()
            if self.opening is not None and self._state["ready"] == _YES:
                return
        raise Failure("GRIPPER_FAULT", f"the {self._side} gripper was not calibrated in {deadline:g} s")

    def go(self, opening: float) -> None:
        self._send("go", json.dumps({"position": opening}))

    def _require_no_error(self) -> None:
        if self._state["error"] == _YES:
            raise Failure("GRIPPER_FAULT", f"the {self._side} gripper reports an error. Reset it")

    def _send(self, command: str, arguments: str = "") -> None:
        signature = {"sender": f"labtree_{os.getpid()}", "sequence": next(self._numbers)}
        self._commands.publish({"id": self._state["id"], "command": command, "args": arguments, **signature})

    def _note(self, state: Mapping[str, Any]) -> None:
        self._state = state
