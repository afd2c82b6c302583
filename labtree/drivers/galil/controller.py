"""The controller as a device: its connection, its outputs, and stopping what this run has started."""

from __future__ import annotations

import asyncio
from contextlib import suppress
from typing import Annotated, Literal

from labtree import Duration, Failure, Range
from labtree.drivers.examinable import Examinable
from labtree.drivers.galil.connection import Connection
from labtree.drivers.galil.tcp import TcpTransport, host_and_port
from labtree.drivers.galil.transport import Transport
from labtree.drivers.galil.vendor import GclibTransport, import_gclib
from labtree.drivers.link import Linked, TcpEndpoint
from labtree.drivers.polling import Polling

IDENTIFY = "\x12\x16"  # ^R^V


class Galil(Linked, Examinable):
    """A DMC-41x3 at `address`, which is HOST or HOST:PORT.

    `timeout` bounds each reply, and `stop_time` a ramped stop. Moving axes are asked every `poll`.
    The transport `auto` is gclib if that is installed and the address names no port, and otherwise TCP.
    """

    def __init__(
        self,
        address: str = "",
        transport: Literal["auto", "gclib", "tcp"] = "auto",
        timeout: Annotated[Duration, Range(0.01, 30)] = 1.0,
        stop_time: Duration = 3.0,
        poll: Annotated[Duration, Range(0.001, 1)] = 0.01,
        emulator: TcpEndpoint | None = None,
    ) -> None:
        if address:
            host_and_port(address)
        self.poll = poll
        self.model = ""
        self.session = 0
        """Counts connections. What was homed in an earlier one may since have lost its power."""
        self._address = address
        self._emulator = emulator
        self._transport = transport
        self._gclib = None if transport == "tcp" else import_gclib()
        self._timeout = timeout
        self._stop_time = stop_time
        self._connection: Connection | None = None
        self._last_resort: Connection | None = None
        self._reconnecting = asyncio.Lock()
        self._claimed: set[str] = set()
        self._started: set[str] = set()
        """The axes that were told to move, and have not been seen at rest since."""
        self._orphans: set[str] = set()
        """Those of them whose stop was not confirmed. Motion outlives a connection."""
        self._outputs_on: set[int] = set()
        self._stopped_by = ""

    def claim_key(self) -> str | None:
        return "tcp://{}:{}".format(*host_and_port(self._address.lower())) if self._address else None

    async def open(self) -> None:
        connection = Connection(self._new_transport())
        try:
            await connection.open()
            self.model = await connection.ask(IDENTIFY)
        except BaseException:
            await connection.close()
            raise
        self._connection = connection
        self.session += 1

    async def examine(self) -> list[str]:
        await self.open()
        findings = []
        if not self.model.startswith("DMC41"):
            findings.append(f"it calls itself {self.model!r}, but this driver is written for the DMC-41x3")
        if await self.read("_AB") == [0]:
            findings.append("its abort input is active. Release the stop button, or check that circuit")
        return findings

    async def close(self) -> None:
        try:
            if self._started or self._outputs_on:
                await self.reconnect()
                await self.halt("".join(self._started))
                for output in sorted(self._outputs_on):
                    await self.set_output(output, False)
        except Failure as failure:
            left = [f"axis {axis}" for axis in self._started] + [f"output {n}" for n in self._outputs_on]
            message = f"{', '.join(sorted(left))} may still be running: {failure.message}"
            raise Failure(failure.code, message) from None
        finally:
            for connection in (self._connection, self._last_resort):
                if connection:
                    await connection.close()

    async def reconnect(self) -> None:
        async with self._reconnecting:
            with suppress(Failure):
                await self.read("_AB")
            if self._link.fault:
                self._orphans |= self._started
                await self._link.close()
                await self.open()
            await self.halt("".join(self._orphans))

    def emergency_stop(self) -> None:
        self.refuse_motion("the emergency stop is on")
        if self._connection is None:
            return
        commands = ["AB", *(f"CB {output}" for output in sorted(self._outputs_on))]
        for text in commands:
            self._connection.interrupt(text)
        if not self._last_resort and (self._started or self._outputs_on):
            # Twice more: behind a start that was just going out, and past a link that died unnoticed.
            self._last_resort = Connection(self._new_transport())
            self._last_resort.open_in_background()
            for text in commands:
                self._connection.send_in_turn(text)
                self._last_resort.send_in_turn(text)

    def refuse_motion(self, reason: str) -> None:
        """For the rest of the run: a person must look at the bench first."""
        self._stopped_by = self._stopped_by or f"{reason}, so nothing more may move in this run"

    def require_not_stopped(self) -> None:
        if self._stopped_by:
            raise Failure("COMMAND_REFUSED", self._stopped_by)

    def claim(self, axis: str) -> None:
        if axis in self._claimed:
            raise ValueError(f"axis {axis} of the controller is used twice in the rig")
        self._claimed.add(axis)

    async def read(self, *operands: str) -> list[int]:
        return await self._link.read(list(operands))

    async def tell(self, text: str) -> None:
        """Send a command that prepares or causes motion. After an emergency stop it is refused."""
        await self._link.tell(text, self.require_not_stopped)

    async def begin(self, axes: str) -> None:
        """Start the axes. Follow with `rested` or `halt`."""
        if axes:  # BG without a mask would start every axis
            self._started.update(axes)
            await self.tell(f"BG {axes}")

    async def track(self, axes: str) -> None:
        """Put the axes in position tracking mode, in which each PA starts them. Follow with `halt`."""
        self._started.update(axes)
        for axis in axes:
            await self.tell(f"PT{axis}=1")

    def rested(self, axes: str) -> None:
        self._started.difference_update(axes)
        self._orphans.difference_update(axes)

    async def halt(self, axes: str) -> bool:
        """Ramp down those of the axes that were started, and wait for rest. False if there are none."""
        axes = "".join(sorted(self._started.intersection(axes)))
        if not axes:  # ST without a mask would stop every axis
            return False
        try:
            await self._link.tell(f"ST {axes}")
            async for _ in Polling(self.poll, self._stop_time):
                if not any(await self.read(*(f"_BG{axis}" for axis in axes))):
                    self.rested(axes)
                    return True
            raise Failure("NO_REPLY", f"axis {axes} did not come to rest in {self._stop_time:g} s")
        except Failure:
            self._orphans.update(axes)
            self._link.interrupt(f"ST {axes}")  # a link that gives no replies may still carry commands
            raise

    async def set_output(self, output: int, on: bool) -> None:
        """Switch a digital output. What is on goes off again at an emergency stop, and on closing."""
        if on:
            self.require_not_stopped()
            was_on = output in self._outputs_on
            self._outputs_on.add(output)
            try:
                await self.tell(f"SB {output}")
            except Failure as failure:
                if failure.code == "COMMAND_REFUSED" and not was_on:
                    self._outputs_on.discard(output)
                raise
        else:
            await self._link.tell(f"CB {output}")
        if await self.read(f"@OUT[{output}]") != [on]:
            raise Failure("COMMAND_REFUSED", f"output {output} did not go {'on' if on else 'off'}")
        if not on:
            self._outputs_on.discard(output)

    async def read_input(self, number: int) -> bool:
        return await self.read(f"@IN[{number}]") == [1]

    @property
    def _link(self) -> Connection:
        if self._connection is None:
            raise Failure("CONNECTION_LOST", "the controller has not been opened")
        return self._connection

    def _new_transport(self) -> Transport:
        address = self._address or (self._emulator.address if self._emulator else "")
        if not address:
            raise Failure(
                "CONNECTION_LOST", "no address is set. Give the controller's IP address as `address`"
            )
        if self._gclib and (self._transport == "gclib" or ":" not in address):
            return GclibTransport(address, self._timeout, self._gclib)
        if self._transport == "gclib":
            message = "gclib is not installed. Get it from Galil's installer, or set `transport: tcp`"
            raise Failure("CONNECTION_LOST", message)
        return TcpTransport(address, self._timeout)
