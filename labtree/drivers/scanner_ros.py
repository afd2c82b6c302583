"""Scans from a ROS topic of type sensor_msgs/PointCloud2."""

from __future__ import annotations

import asyncio
import time
from contextlib import suppress
from typing import Annotated, Any, Literal

from labtree import Duration, Failure, Range
from labtree.drivers.examinable import Examinable
from labtree.drivers.polling import Polling
from labtree.drivers.scanner import Scanner
from labtree.perception.clouds import BadCloud, Cloud, Mounting, Unit, from_point_cloud2
from labtree.ros import Ros

CLOUD_TYPE = "sensor_msgs/PointCloud2"
POLLING_INTERVAL = 0.02
CLOCK_TOLERANCE = 0.5


class RosScanner(Scanner, Examinable):
    """A scan is the first cloud stamped after it was asked for.

    If the scanner has a clock of its own, or none, `fresh: second` takes the second cloud to arrive instead.
    `trigger` names a service that a scanner needs called for each scan. `position` and `orientation`
    (x, y, z, w) place the clouds' frame in the robot's base frame; with `frame`, any other frame is refused.
    """

    def __init__(
        self,
        ros: Ros,
        topic: str = "points",
        qos: Literal["reliable", "best_effort"] = "reliable",
        fresh: Literal["stamp", "second"] = "stamp",
        trigger: str = "",
        trigger_type: str = "std_srvs/Trigger",
        trigger_request: dict[str, Any] | None = None,
        frame: str = "",
        unit: Unit = "m",
        position: tuple[float, float, float] = (0, 0, 0),
        orientation: tuple[float, float, float, float] = (0, 0, 0, 1),
        timeout: Annotated[Duration, Range(0.01)] = 10.0,
    ) -> None:
        self._ros = ros
        self._topic = topic
        self._qos = qos
        self._fresh = fresh
        self._trigger = trigger, trigger_type, trigger_request
        self._frame = frame.lstrip("/")
        self._mounting = Mounting(unit, position, orientation)
        self._timeout = timeout
        self._inboxes: list[list[dict[str, Any]]] = []

    def claim_key(self) -> str:
        return f"ros:{self._topic}"

    async def open(self) -> None:
        self._subscription = await self._ros.subscribe(
            self._topic, CLOUD_TYPE, self._hear, qos=self._qos, depth=2
        )

    async def close(self) -> None:
        self._subscription.close()

    async def examine(self) -> list[str]:
        await self.open()
        if self._trigger[0]:  # the first cloud is lost if it comes before the topic has connected
            with suppress(Failure):
                await self.scan()
                return []
        try:
            await self.scan()
        except Failure as failure:
            return [failure.message]
        return []

    async def scan(self) -> Cloud:
        message = await self._fresh_message()
        frame = message["header"]["frame_id"].lstrip("/")
        if self._frame not in ("", frame):
            raise Failure("SCANNER_FAILED", f"{self._topic} is in the frame '{frame}', not '{self._frame}'")
        try:
            return await asyncio.to_thread(lambda: self._mounting.to_base(from_point_cloud2(message)))
        except BadCloud as error:
            raise Failure("SCANNER_FAILED", f"the cloud on {self._topic} is unusable: {error}") from None

    def _hear(self, message: dict[str, Any]) -> None:
        for inbox in self._inboxes:
            inbox.append(message)

    async def _fresh_message(self) -> dict[str, Any]:
        asked, heard = time.time(), 0
        inbox: list[dict[str, Any]] = []
        self._inboxes.append(inbox)
        try:
            await self._pull_trigger()
            async for _ in Polling(POLLING_INTERVAL, self._timeout):
                while inbox:
                    message, heard = inbox.pop(0), heard + 1
                    if self._fresh == "second":
                        # The first may have been under way, unless the scanner waits for its trigger.
                        is_fresh = heard == 2 or bool(self._trigger[0])
                    else:  # a stamp from the future shows another clock, and proves nothing
                        is_fresh = asked <= message["header"]["stamp"] <= time.time() + CLOCK_TOLERANCE
                    if is_fresh:
                        return message
        finally:
            self._inboxes = [other for other in self._inboxes if other is not inbox]
        raise Failure(
            "SCANNER_FAILED",
            f"{self._topic} gave no fresh cloud in {self._timeout:g} s. {self._advice(heard)}",
        )

    async def _pull_trigger(self) -> None:
        if service := self._trigger[0]:
            try:
                reply = await self._ros.call(*self._trigger, reply_within=self._timeout, abandon=True)
            except Failure as failure:
                raise Failure("SCANNER_FAILED", f"the scanner's trigger failed: {failure.message}") from None
            if not reply.get("success", True):
                raise Failure(
                    "SCANNER_FAILED",
                    f"{service} refused to scan: {reply.get('message') or 'no reason given'}",
                )

    def _advice(self, heard: int) -> str:
        if not heard:
            return "Check the topic's name, and whether it needs a `trigger` or `qos: best_effort`"
        if self._fresh == "stamp":
            return (
                "Its stamps are not from this computer's time. Synchronise the clocks, or set `fresh: second`"
            )
        return "Only one came. Raise `timeout`"
