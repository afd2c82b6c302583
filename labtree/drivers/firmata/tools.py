"""The tools that a rig file puts on a board's pins."""

from __future__ import annotations

import asyncio
from typing import Annotated

from labtree import Duration, Range
from labtree.drivers.actuator import Actuator
from labtree.drivers.examinable import Examinable
from labtree.drivers.firmata.board import FirmataBoard, Pin
from labtree.drivers.firmata.protocol import Mode
from labtree.drivers.firmata.stroke import Stroke
from labtree.drivers.link import Linked
from labtree.drivers.tools import Collector, Cutter, Gripper, GripperCleaner, SlotCleaner, Squeezer
from labtree.drivers.washer import Washer

PinNumber = Annotated[int, Range(2, 127)]  # 0 and 1 carry the serial link
Angle = Annotated[int, Range(0, 180)]


class _OnBoard(Linked, Examinable):
    _board: FirmataBoard
    _pins: tuple[Pin, ...] = ()

    async def open(self) -> None:
        for pin in self._pins:
            await self._board.attach(pin)

    async def examine(self) -> list[str]:
        return [reason for pin in self._pins if (reason := self._board.misfit(pin))]

    async def reconnect(self) -> None:
        await self._board.reconnect()

    def emergency_stop(self) -> None:
        self._board.emergency_stop()


class FirmataActuator(_OnBoard, Actuator):
    """A servo on `pin` with `angles: [retracted, engaged]`, or without them a solenoid, engaged when high.

    A switch closes its pin to ground. A stroke toward one ends when it is pressed, and fails after
    `stroke_time`. A stroke toward an end with no switch just takes that long, and can detect nothing.
    """

    def __init__(
        self,
        board: FirmataBoard,
        pin: PinNumber,
        angles: tuple[Angle, Angle] | None = None,
        retracted_switch: PinNumber | None = None,
        engaged_switch: PinNumber | None = None,
        stroke_time: Duration = 2.0,
    ) -> None:
        self._board = board
        self._stroke = Stroke(board, pin, angles, (retracted_switch, engaged_switch), stroke_time)
        self._pins += tuple(self._stroke.pins)
        self._is_open = False

    async def open(self) -> None:
        await super().open()
        await self.retract()
        self._is_open = True

    async def examine(self) -> list[str]:
        return await super().examine() or await self._stroke.examine()

    async def close(self) -> None:
        await super().close()
        if self._is_open and not self._stroke.is_retracted and not self._board.is_stopped:
            await self.reconnect()
            await self.retract()

    async def engage(self) -> None:
        await self._stroke.go(engaged=True)

    async def retract(self) -> None:
        await self._stroke.go(engaged=False)


class FirmataWasher(_OnBoard, Washer):
    """A valve that is open while the pin `valve` is high."""

    def __init__(self, board: FirmataBoard, valve: PinNumber, wash_time: Duration = 1.0) -> None:
        self._board = board
        self._valve = board.claim(valve, Mode.OUTPUT)
        self._pins += (self._valve,)
        self._wash_time = wash_time
        self._may_be_running = False

    async def close(self) -> None:
        if self._may_be_running and not self._board.is_stopped:
            await self.reconnect()
            await self._shut()

    async def wash(self) -> None:
        self._may_be_running, session = True, self._board.session
        try:
            await self._board.write(self._valve, 1)
            await asyncio.sleep(self._wash_time)
            await self._shut()
            self._board.require_session(session)
        except asyncio.CancelledError:
            if not self._board.is_stopped:
                await self._shut()
            raise
        finally:
            if self._may_be_running:
                self._board.make_safe(self._valve)

    async def _shut(self) -> None:
        await self._board.write(self._valve, 0)
        self._may_be_running = False


class _WashingActuator(FirmataActuator, FirmataWasher):
    def __init__(
        self,
        board: FirmataBoard,
        pin: PinNumber,
        valve: PinNumber,
        angles: tuple[Angle, Angle] | None = None,
        retracted_switch: PinNumber | None = None,
        engaged_switch: PinNumber | None = None,
        stroke_time: Duration = 2.0,
        wash_time: Duration = 1.0,
    ) -> None:
        FirmataWasher.__init__(self, board, valve, wash_time)
        FirmataActuator.__init__(self, board, pin, angles, retracted_switch, engaged_switch, stroke_time)


class FirmataGripper(FirmataActuator, Gripper):
    """Jaws on a board."""


class FirmataCutter(FirmataActuator, Cutter):
    """Blades on a board."""


class FirmataSqueezer(FirmataActuator, Squeezer):
    """A press on a board."""


class FirmataCollector(_WashingActuator, Collector):
    """A blade and its jet on a board."""


class FirmataSlotCleaner(_WashingActuator, SlotCleaner):
    """A nozzle and its jet on a board."""


class FirmataGripperCleaner(FirmataWasher, GripperCleaner):
    """A fixed jet on a board."""
