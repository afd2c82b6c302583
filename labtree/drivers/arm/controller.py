"""A ROS action server that moves some joints, supervised through their measured positions."""

from __future__ import annotations

import asyncio
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from labtree import Failure
from labtree.drivers.arm.joint_states import JointStates, Positions
from labtree.ros import Ros

STILL_FOR = 0.1
FIRST_CONTACT = 10.0
OVERTIME = 20.0
"""How long a goal may outlast its motion."""

_LINK_CODES = {"NO_SERVER": "CONNECTION_LOST", "SERVER_LOST": "CONNECTION_LOST", "NO_REPLY": "NO_REPLY"}


class Outcome(NamedTuple):
    """A goal that has surely ended. `code` is empty if the server calls it a success."""

    code: str
    message: str
    result: Mapping[str, Any]


class Controller:
    """Once it is unknown what the joints are doing, it sends nothing until `reconnect`."""

    def __init__(
        self, ros: Ros, action: str, type: str, states: JointStates, noise: float, stop_time: float
    ) -> None:
        self.action = action
        self.is_broken = self.is_stopped = False
        self._ros, self._type, self._states = ros, type, states
        self._noise, self._stop_time = noise, stop_time
        self._is_busy = False

    async def open(self) -> None:
        await self._states.open(self._ros)
        await self._find()

    async def reconnect(self) -> None:
        with self._alone():
            await self._find()
            await self.rest()
            self.is_broken = False

    def emergency_stop(self) -> None:
        self.is_stopped = True

    @contextmanager
    def working(self) -> Iterator[None]:
        self.refuse_if_stopped()
        if self.is_broken:
            raise Failure("CONNECTION_LOST", f"{self.action} was lost, and has not been reconnected")
        with self._alone():
            yield

    def refuse_if_stopped(self) -> None:
        if self.is_stopped:
            raise Failure("COMMAND_REFUSED", "the emergency stop is on")

    async def rest(self) -> Positions:
        positions = await self._states.rest(self._noise, STILL_FOR, self._stop_time)
        if positions is None:
            raise Failure("NO_REPLY", f"the joints of {self.action} do not come to rest")
        return positions

    async def perform(self, goal: Mapping[str, Any], duration: float) -> Outcome:
        """A call that is cancelled or emergency-stopped ends once the joints rest."""
        self.refuse_if_stopped()
        try:
            outcome = await self._supervised(goal, duration)
        except asyncio.CancelledError:
            await self.rest()
            raise
        if self.is_stopped:
            await self.rest()
        self.refuse_if_stopped()
        return outcome

    async def _supervised(self, goal: Mapping[str, Any], duration: float) -> Outcome:
        clock = asyncio.get_running_loop().time
        ends, sending = clock() + duration + OVERTIME, asyncio.create_task(self._send(goal))
        try:
            while not sending.done() and not self.is_stopped:
                if clock() > ends:
                    raise Failure("NO_REPLY", f"{self.action} does not finish its goal")
                await self._states.fresh()
        finally:
            await self._end(sending)
        return Outcome("GOAL_CANCELLED", "", {}) if sending.cancelled() else sending.result()

    async def _send(self, goal: Mapping[str, Any]) -> Outcome:
        try:
            return Outcome("", "", await self._ros.send_goal(self.action, self._type, goal))
        except Failure as failure:
            if failure.code in _LINK_CODES:
                raise Failure(_LINK_CODES[failure.code], failure.message) from None
            return Outcome(failure.code, failure.message, failure.data or {})

    async def _end(self, sending: asyncio.Task[Outcome]) -> None:
        """The first cancel goes to the server, and a second gives up waiting for it."""
        try:
            if sending.cancel():
                await asyncio.wait([sending], timeout=self._stop_time)
        finally:
            is_deaf = sending.cancel()
        if is_deaf:
            await asyncio.wait([sending])
            raise Failure("NO_REPLY", f"{self.action} did not confirm a cancel in {self._stop_time:g} s")
        if not sending.cancelled():
            sending.result()

    async def _find(self) -> None:
        try:
            await self._ros.find_action(self.action, self._type)
        except Failure as failure:
            raise Failure("CONNECTION_LOST", failure.message) from None
        await self._states.fresh(FIRST_CONTACT)

    @contextmanager
    def _alone(self) -> Iterator[None]:
        if self._is_busy:
            raise Failure("COMMAND_REFUSED", "it is still moving")
        self._is_busy = True
        try:
            yield
        except Failure as failure:
            self.is_broken |= failure.code in _LINK_CODES.values()
            raise
        finally:
            self._is_busy = False
