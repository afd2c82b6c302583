"""The original host's ROS topics and its GetConfig service, for `--ros`."""

from __future__ import annotations

import asyncio
import json
from collections import deque
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import asynccontextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from labtree import Context
from labtree.drivers.puppet import Puppet
from labtree.drivers.puppet.protocol import GRIPPERS, JOINTS, checked_joint
from labtree.drivers.puppet.settings import SETTINGS, Settings
from labtree.ros import Publisher, Ros

if TYPE_CHECKING:
    from labtree.behaviours.teleop.console import Console

_PATIENCE = 300.0  # on the run's clock, which `--speed` may hurry


@asynccontextmanager
async def bridged(
    version: Literal[1, 2], console: Console, puppet: Puppet, context: Context
) -> AsyncIterator[None]:
    ros = Ros(version, connect=_PATIENCE)
    await ros.open()
    try:
        bridge = _Bridge(ros, console, puppet, context)
        await bridge.open()
        with puppet.on_burst.calling(bridge.publish_reading), puppet.on_mode.calling(bridge.publish_mode):
            yield
    finally:
        await ros.close()


class _Bridge:
    def __init__(self, ros: Ros, console: Console, puppet: Puppet, context: Context) -> None:
        self._ros, self._console, self._puppet, self._context = ros, console, puppet, context
        self._letter = puppet.side[0].upper()
        self._root = f"puppet/arm_{self._letter}"
        self._outlets: dict[str, Publisher] = {}
        self._echoes: deque[str] = deque()
        self._published_settings: Settings | None = None

    async def open(self) -> None:
        console, types = self._console, {"heartbeat": "Empty", "user_btn": "UInt8"}
        types |= {f"gripper_{channel}": "Float32" for channel in GRIPPERS}
        await self._obey("opmode", "String", self._request_mode)
        for joint in JOINTS:
            types |= {f"joint_{joint}/angle": "Float32", f"joint_{joint}/voltage": "Float32"}
            types |= {f"joint_{joint}/enc_stat": "String"}
            requests = {name: partial(console.request_setting, joint, name) for name in SETTINGS}
            requests["setpoint"] = partial(console.request_setpoint, joint)
            await asyncio.gather(
                *(self._obey(f"joint_{joint}/{name}", "Float32", each) for name, each in requests.items())
            )
        for topic, kind in types.items():
            await self._advertise(topic, kind)
        await self._advertise("opmode", "String", subscribers=1)  # its own, so that each echo does come
        await self._advertise("config", "String", qos="latched", depth=1)
        self._publish_settings()
        service = f"get_config_{self._letter}"
        try:
            await self._ros.offer_service(service, "robopuppet/GetConfig", self._get_config)
        except ValueError:
            self._context.log(
                f"{service} needs the ROS package robopuppet. The settings are also on {self._root}/config"
            )

    def publish_reading(self, reading: Mapping[str, Any]) -> None:
        if reading["heartbeat"]:
            self._outlets["heartbeat"].publish()
        for joint in JOINTS:
            self._publish(f"joint_{joint}/enc_stat", reading["encoders"][joint])
            self._publish(f"joint_{joint}/angle", reading["angles"][joint])
            self._publish(f"joint_{joint}/voltage", reading["voltages"][joint])
        for channel in GRIPPERS:
            self._publish(f"gripper_{channel}", reading["grippers"][channel])
        self._publish("user_btn", reading["button"])
        self._publish_settings()

    def publish_mode(self, mode: str) -> None:
        self._echoes.append(mode)
        self._publish("opmode", mode)

    def _request_mode(self, mode: str) -> None:
        """The topic goes both ways. A late echo of `hold` must not switch the motors on again."""
        if self._echoes and self._echoes[0] == mode:
            self._echoes.popleft()
        else:
            self._console.request_mode(mode)

    def _get_config(self, request: Mapping[str, Any]) -> Mapping[str, float]:
        return self._puppet.settings.values[checked_joint(request["joint"])]

    def _publish_settings(self) -> None:
        if (settings := self._puppet.settings.values) is not self._published_settings:
            self._published_settings = settings
            self._publish("config", json.dumps(settings))

    def _publish(self, topic: str, data: object) -> None:
        if outlet := self._outlets.get(topic):
            outlet.publish({"data": data})

    async def _advertise(self, topic: str, kind: str, **options: Any) -> None:
        self._outlets[topic] = await self._ros.publisher(
            f"{self._root}/{topic}", f"std_msgs/{kind}", **options
        )

    async def _obey(self, topic: str, kind: str, request: Callable[[Any], None]) -> None:
        def receive(message: Mapping[str, Any]) -> None:
            data = message["data"]
            try:
                # Seven digits, so that the float32 for 0.1 is not saved as 0.10000000149.
                request(float(f"{data:.7g}") if isinstance(data, float) else data)
            except ValueError as refusal:
                self._context.log(f"ignored a message on {self._root}/{topic}: {refusal}")

        await self._ros.subscribe(f"{self._root}/{topic}", f"std_msgs/{kind}", receive)
