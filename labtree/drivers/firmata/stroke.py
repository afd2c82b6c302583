"""A servo or a solenoid between two positions, each with an end switch if one is fitted."""

from __future__ import annotations

import asyncio

from labtree import Failure
from labtree.drivers.firmata.board import FirmataBoard, Pin
from labtree.drivers.firmata.protocol import Mode
from labtree.drivers.polling import Polling


class Stroke:
    def __init__(
        self,
        board: FirmataBoard,
        pin: int,
        angles: tuple[int, int] | None,
        switches: tuple[int | None, int | None],
        seconds: float,
    ) -> None:
        """Each pair is given as (retracted, engaged), and so is indexed by whether the tool is engaged."""
        if angles and angles[0] == angles[1]:
            raise ValueError(f"the retracted and the engaged angle must differ, but both are {angles[0]}")
        self._board = board
        self._values = angles or (0, 1)
        self._output = board.claim(pin, Mode.SERVO if angles else Mode.OUTPUT, self._values[0])
        self._switches = [None if number is None else board.claim(number, Mode.PULLUP) for number in switches]
        self._seconds = seconds
        self._is_busy = False
        self._known: tuple[int, bool] | None = None
        """The connection in which a stroke last ended, and whether it left the tool engaged."""

    @property
    def pins(self) -> list[Pin]:
        return [*filter(None, self._switches), self._output]

    @property
    def is_retracted(self) -> bool:
        return self._known is not None and not self._known[1]

    async def examine(self) -> list[str]:
        for switch in filter(None, self._switches):
            await self._board.attach(switch)
        retracted, engaged = [await self._is_pressed(switch) for switch in self._switches]
        if retracted and engaged:
            return [
                "both end switches read as pressed. Look for a short to ground, or a switch wired as closed"
            ]
        if engaged:
            return ["its engaged switch is pressed. Either the tool is out, or the switches are swapped"]
        if retracted is False:
            return ["its retracted switch is not pressed. Either the tool is out, or that wire is loose"]
        return []

    async def go(self, engaged: bool) -> None:
        self._board.require_not_stopped()
        if self._is_busy:
            raise Failure("COMMAND_REFUSED", f"the tool on pin {self._output.number} is already moving")
        self._is_busy = True
        try:
            await self._travel(engaged)
        except asyncio.CancelledError:
            # A servo cannot be asked where it is, so the only place to stop it is the safe one.
            if not self._board.is_stopped:
                await self._travel(engaged=False)
            raise
        finally:
            self._is_busy = False

    async def _travel(self, engaged: bool) -> None:
        known, self._known = self._known, None
        session = self._board.session
        try:
            await self._board.write(self._output, self._values[engaged])
            if self._switches[engaged]:
                await self._await_switch(engaged, session)
            elif known != (session, engaged):
                await asyncio.sleep(self._seconds)
                self._board.require_session(session)
                await self._board.write(self._output, self._values[engaged])  # the board is still there
        except Failure as failure:
            if failure.code not in ("STALLED", "OBSTRUCTED"):
                self._board.make_safe(self._output)
            raise
        self._known = session, engaged

    async def _await_switch(self, engaged: bool, session: int) -> None:
        ahead, behind = self._switches[engaged], self._switches[not engaged]
        async for _ in Polling(self._board.poll, self._seconds):
            self._board.require_not_stopped()
            self._board.require_session(session)
            # A shorted switch reads as pressed for ever, so the other one must have opened too.
            if await self._is_pressed(ahead) and not await self._is_pressed(behind):
                return
        tool = f"the tool on pin {self._output.number}"
        if engaged and await self._is_pressed(behind) is False:
            raise Failure("OBSTRUCTED", f"{tool} set off, but something stopped it short")
        end = "engage" if engaged else "retract"
        raise Failure("STALLED", f"by its end switches, {tool} did not {end} in {self._seconds:g} s")

    async def _is_pressed(self, switch: Pin | None) -> bool | None:
        return await self._board.is_pressed(switch) if switch else None
