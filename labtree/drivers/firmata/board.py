"""The board as a device: which pin does what, and the safe state of each."""

from __future__ import annotations

import asyncio
import threading
from contextlib import suppress
from typing import Annotated, NamedTuple

from labtree import Duration, Failure, Range
from labtree.drivers.firmata import protocol
from labtree.drivers.firmata.protocol import Mode
from labtree.drivers.firmata.session import Session
from labtree.drivers.link import Linked, SerialEndpoint

_USES = {Mode.OUTPUT: "switch an output", Mode.SERVO: "drive a servo", Mode.PULLUP: "read a switch"}


class Pin(NamedTuple):
    number: int
    mode: Mode
    safe: int = 0
    """A servo's angle. An output is safe when low, as it is while the board starts."""


class FirmataBoard(Linked):
    """A board on the serial port `port`. `timeout` bounds each answer, and `boot_time` the first.

    Tools that wait for a switch ask every `poll`. Opening the board sets no pin: its tools do that.
    """

    def __init__(
        self,
        port: str = "",
        baud: Annotated[int, Range(300)] = 57_600,
        timeout: Annotated[Duration, Range(0.01)] = 1.0,
        boot_time: Duration = 8.0,
        poll: Annotated[Duration, Range(0.001, 1)] = 0.01,
        emulator: SerialEndpoint | None = None,
    ) -> None:
        self.poll = poll
        self.is_stopped = False
        self.session = 0
        """Counts connections. Each begins with every output in its safe state."""
        self._port = port
        self._emulator = emulator
        self._baud = baud
        self._timeout = timeout
        self._boot_time = boot_time
        self._session: Session | None = None
        self._reconnecting = asyncio.Lock()
        self._sending = threading.RLock()  # so that no write can slip out behind an emergency stop
        self._claimed: set[int] = set()
        self._attached: list[Pin] = []

    async def open(self) -> None:
        port = self._port or (self._emulator.address if self._emulator else "")
        if not port:
            raise Failure(
                "CONNECTION_LOST", "no port is set. Give one, such as COM3 or /dev/ttyACM0, as `port`"
            )
        session = Session(port, self._baud, self._timeout)
        try:
            await session.open(self._boot_time)
        except BaseException:
            await session.close()
            raise
        self._session = session
        self.session += 1

    async def close(self) -> None:
        for pin in self._attached:
            self.make_safe(pin)
        if self._session:
            await self._session.close()

    async def reconnect(self) -> None:
        async with self._reconnecting:
            self.require_not_stopped()
            with suppress(Failure):
                await self._link.answer(self._link.start(b"", 2))
            if self._link.fault:
                await self._link.close()
                await self.open()
                try:
                    for pin in self._attached:
                        await self._set_up(pin)
                except BaseException:
                    await self._link.close()  # with some pins unset, it must not pass for a sound link
                    raise

    def emergency_stop(self) -> None:
        """Every output goes low. A servo so loses its pulses, and most then stop where they are."""
        with self._sending:
            self.is_stopped = True
            for pin in self._attached:
                if pin.mode is not Mode.PULLUP:
                    off = protocol.write(pin.number, Mode.OUTPUT, 0)
                    self._link.send(protocol.set_mode(pin.number, Mode.OUTPUT) + off)

    def require_not_stopped(self) -> None:
        if self.is_stopped:
            raise Failure("COMMAND_REFUSED", "the emergency stop is on")

    def require_session(self, session: int) -> None:
        """A reconnection makes every output safe, also one whose work had not noticed the break."""
        if session != self.session:
            raise Failure("CONNECTION_LOST", "the link broke meanwhile, and every output was made safe")

    def claim(self, number: int, mode: Mode, safe: int = 0) -> Pin:
        if number in self._claimed:
            raise ValueError(f"pin {number} of the board is used twice in the rig")
        self._claimed.add(number)
        return Pin(number, mode, safe)

    def misfit(self, pin: Pin) -> str | None:
        """Why the board cannot use the pin so, if it cannot."""
        modes = self._link.modes
        if pin.number >= len(modes):
            return f"the board has no pin {pin.number}: its last is {len(modes) - 1}"
        return None if pin.mode in modes[pin.number] else f"pin {pin.number} cannot {_USES[pin.mode]}"

    async def attach(self, pin: Pin) -> None:
        """Give the pin its mode, and an output its safe state."""
        if reason := self.misfit(pin):
            raise Failure("COMMAND_REFUSED", reason)
        self._attached.append(pin)
        await self._set_up(pin)

    async def write(self, pin: Pin, value: int) -> None:
        await self._confirmed(protocol.write(pin.number, pin.mode, value), pin, value)

    def make_safe(self, pin: Pin) -> None:
        """Unconfirmed, because a link that gives no answers may still carry requests."""
        with self._sending:
            if not self.is_stopped and pin.mode is not Mode.PULLUP:
                self._link.send(protocol.write(pin.number, pin.mode, pin.safe))

    async def is_pressed(self, switch: Pin) -> bool:
        return await self._link.is_low(switch.number)

    @property
    def _link(self) -> Session:
        if self._session is None:
            raise Failure("CONNECTION_LOST", "the board has not been opened")
        return self._session

    async def _set_up(self, pin: Pin) -> None:
        request = protocol.set_mode(pin.number, pin.mode)
        if pin.mode is Mode.PULLUP:
            await self._confirmed(request, pin, 1)
        else:  # in one write, because a servo heads for 90 degrees until it is given an angle
            await self._confirmed(request + protocol.write(pin.number, pin.mode, pin.safe), pin, pin.safe)

    async def _confirmed(self, request: bytes, pin: Pin, value: int) -> None:
        link = self._link
        with self._sending:
            self.require_not_stopped()
            started = link.start(request, pin.number)
        if await link.answer(started) != (pin.number, pin.mode, value):
            raise Failure("COMMAND_REFUSED", f"the board did not set pin {pin.number} to {value}")
