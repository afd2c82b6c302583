"""The titrator on its serial line."""

import itertools
import re

from labtree import Context, Duration, Failure
from labtree.drivers.link import SerialEndpoint
from labtree.drivers.polling import Polling
from labtree.drivers.serial_link import SerialLink

from titrator.device import Status, Titrator

_REPLY = re.compile(rb"(\d+) (busy|done|empty|blocked|unstable|refused) (\d+) (\d+) (-?\d+\.\d\d)\r?")
_LONGEST_LINE = 100


class SerialTitrator(Titrator):
    def __init__(
        self,
        context: Context,
        port: str = "",
        timeout: Duration = 2.0,
        poll: Duration = 0.1,
        emulator: SerialEndpoint | None = None,
    ) -> None:
        super().__init__(context, poll)
        if not port and emulator is None:
            raise ValueError("it needs a port, such as COM3 or /dev/ttyUSB0")
        self._port, self._timeout, self._emulator = port, timeout, emulator
        self._numbers = itertools.count(1)  # so that a late reply is never taken for the next request's
        self._replies: dict[int, Status] = {}
        self._lost: Failure | None = None
        self._link: SerialLink | None = None
        self._unfinished = b""
        self._is_stopped = False

    async def open(self) -> None:
        try:
            await self.reconnect()
            await self.request("RESET")
        except BaseException:
            await self._hang_up()
            raise

    async def reconnect(self) -> None:
        await self._hang_up()
        self._unfinished, self._lost = b"", None
        port = self._emulator.address if self._emulator else self._port
        self._link = SerialLink(port, 9600, self._receive, self._lose)
        await self._link.open()
        await self.perform("STOP")

    async def close(self) -> None:
        try:
            await self.request("OFF")  # if this is not confirmed, the run ends with CLOSE_FAILED
        finally:
            await self._hang_up()

    def emergency_stop(self) -> None:
        self._is_stopped = True
        if link := self._link:
            link.send(b"0 OFF 0\n")

    async def request(self, command: str, number: int = 0) -> Status:
        if self._is_stopped and command not in ("STATUS", "STOP", "OFF"):
            raise Failure("COMMAND_REFUSED", "the emergency stop is on")
        if self._link is None:
            raise Failure("CONNECTION_LOST", "the port is closed")
        mine = next(self._numbers)
        self._link.send(f"{mine} {command} {number}\n".encode())
        async for _ in Polling(0.002, self._timeout):
            if status := self._replies.pop(mine, None):
                if status.state == "refused":
                    raise Failure("COMMAND_REFUSED", f"the titrator refused {command}")
                return status
            if self._lost:
                raise self._lost
        raise Failure("NO_REPLY", f"the titrator did not answer {command}")

    async def _hang_up(self) -> None:
        link, self._link = self._link, None
        if link:
            await link.close()

    def _receive(self, data: bytes) -> None:
        *lines, rest = (self._unfinished + data).split(b"\n")  # bytes come cut anywhere
        self._unfinished = rest[: _LONGEST_LINE + 1]
        for line in lines:
            if len(line) <= _LONGEST_LINE and (reply := _REPLY.fullmatch(line)):
                number, state, syringe, added, ph = reply.groups()
                status = Status(state.decode(), int(syringe) / 1000, int(added) / 1000, float(ph))
                self._replies[int(number)] = status

    def _lose(self, failure: Failure) -> None:
        self._lost = failure
