"""A spindle and an air valve behind a pair of ROS topics."""

from __future__ import annotations

import asyncio
from typing import Annotated, Any

from labtree import Duration, Failure, Range
from labtree.drivers.drilling.interfaces import Air, Spindle, Switched
from labtree.drivers.examinable import Examinable
from labtree.drivers.polling import Polling
from labtree.ros import Ros
from labtree.ros.topics import Publisher

BOOL = "std_msgs/Bool"


class _RosSwitched(Switched, Examinable):
    def __init__(
        self,
        ros: Ros,
        command: str,
        state: str,
        takes: Duration = 1.0,
        timeout: Annotated[Duration, Range(0.01)] = 5.0,
    ) -> None:
        self._ros, self._command, self._state = ros, command, state
        self._takes, self._timeout = takes, timeout
        self._publisher: Publisher | None = None
        self._reported: bool | None = None
        """Since it was last asked for."""
        self._is_on = self._may_be_on = self._is_stopped = False

    def claim_key(self) -> str:
        return f"ROS topic {self._command}"

    async def open(self) -> None:
        await self._connect()
        await self.switch(False)  # a run that was killed leaves it on

    async def examine(self) -> list[str]:
        await self._connect()
        return [f"{self._state} says that it is on. A run switches it off as it starts"] * self._is_on

    async def close(self) -> None:
        if self._may_be_on:
            await self.switch(False)

    def emergency_stop(self) -> None:
        self._is_stopped = True
        self._send(False)

    @property
    def is_on(self) -> bool:
        return self._is_on and self._reported is not False

    async def switch(self, on: bool) -> None:
        is_settled = on == self._is_on == self._may_be_on == self._reported
        self._may_be_on |= on
        self._require_allowed(on)
        self._send(on)
        if not await self._is_reported(on):
            self._send(False)
            raise Failure("NO_REPLY", f"{self._state} did not say {str(on).lower()} in {self._timeout:g} s")
        if not is_settled:
            await asyncio.sleep(self._takes)
        self._require_allowed(on)
        self._is_on = self._may_be_on = on

    async def _connect(self) -> None:
        await self._ros.subscribe(self._state, BOOL, self._hear, qos="best_effort", depth=1)
        self._publisher = await self._ros.publisher(self._command, BOOL, subscribers=1)
        if not await self._is_reported(True, False):
            raise Failure("NO_REPLY", f"{self._state} said nothing in {self._timeout:g} s")
        self._is_on = bool(self._reported)

    def _require_allowed(self, on: bool) -> None:
        if on and self._is_stopped:
            raise Failure("COMMAND_REFUSED", "the emergency stop is on")

    def _send(self, on: bool) -> None:
        if self._publisher:
            self._publisher.publish({"data": on})
            if on and self._is_stopped:  # by another thread, a moment ago
                self._publisher.publish({"data": False})

    async def _is_reported(self, *wanted: bool) -> bool:
        self._reported = None
        async for _ in Polling(0.005, self._timeout):
            if self._reported in wanted:
                return True
        return False

    def _hear(self, message: Any) -> None:
        self._reported = message["data"]


class RosSpindle(_RosSwitched, Spindle):
    """A `std_msgs/Bool` on `command` switches it. It must say on `state`, again and again, whether it runs.

    It `takes` so long to run up or down after that.
    """


class RosAir(_RosSwitched, Air):
    """The options are those of `RosSpindle`."""
