"""One opening of a board's port: the greeting, and requests matched with their answers."""

from __future__ import annotations

import asyncio
from collections import Counter, deque

from labtree import Failure
from labtree.drivers.firmata import protocol
from labtree.drivers.firmata.protocol import Booted, Capabilities, Firmware, PinState, PortLevels
from labtree.drivers.polling import Polling
from labtree.drivers.serial_link import SerialLink

OLDEST_FIRMWARE = (2, 5)  # the first with pull-up inputs and writes to a single pin
GREETING_INTERVAL = 0.25


class Session:
    """Firmata acknowledges nothing, so each request is followed by a query of its pin's state.

    The first fault ends its use, since an answer may still be on its way. Only `send` goes on trying.
    """

    def __init__(self, port: str, baud: int, timeout: float) -> None:
        self.fault: Failure | None = None
        self.firmware: Firmware | None = None
        self.modes: tuple[frozenset[int], ...] = ()
        self._port = port
        self._timeout = timeout
        self._loop = asyncio.get_running_loop()
        self._link = SerialLink(port, baud, self._receive, self._break)
        self._parser = protocol.MessageParser()
        self._greeted: asyncio.Future[None] = self._loop.create_future()
        self._waiting: deque[tuple[int, asyncio.Future[PinState | None], asyncio.TimerHandle]] = deque()
        self._levels: dict[int, int] = {}
        self._reports: Counter[int] = Counter()

    async def open(self, boot_time: float) -> None:
        await self._link.open()
        # Opening the port restarts most boards, and they hear nothing until they are up.
        async for _ in Polling(0, boot_time):
            self.send(protocol.sysex(protocol.FIRMWARE))
            await asyncio.wait([self._greeted], timeout=GREETING_INTERVAL)
            if self._greeted.done():
                break
        self._require_sound()
        if not self.firmware or not self.modes:
            advice = "Flash StandardFirmata, and check `port` and `baud`"
            raise Failure("NO_REPLY", f"{self._port} opens, but no Firmata board answers there. {advice}")
        if self.firmware.version < OLDEST_FIRMWARE:
            name, (major, minor) = self.firmware
            message = f"the board runs {name!r} {major}.{minor}. Flash StandardFirmata 2.5 or later"
            raise Failure("COMMAND_REFUSED", message)

    async def close(self) -> None:
        self._break(Failure("CONNECTION_LOST", f"{self._port} has been closed"))
        await self._link.close()

    def send(self, request: bytes) -> None:
        """Unconfirmed. Safe to call from any thread."""
        self._link.send(request)

    def start(self, request: bytes, pin: int) -> asyncio.Future[PinState | None]:
        """Send `request` now. Give what this returns to `answer`."""
        self._require_sound()
        silence = Failure("NO_REPLY", f"the board on {self._port} did not answer in {self._timeout:g} s")
        answer: asyncio.Future[PinState | None] = self._loop.create_future()
        # It keeps its place and its deadline if the caller is halted, so no one else gets its answer.
        self._waiting.append((pin, answer, self._loop.call_later(self._timeout, self._break, silence)))
        self.send(request + protocol.sysex(protocol.PIN_STATE_QUERY, pin))
        return answer

    async def answer(self, started: asyncio.Future[PinState | None]) -> PinState:
        state = await started
        self._require_sound()
        assert state is not None
        return state

    async def is_low(self, pin: int) -> bool:
        """The level on an input, read after this call began."""
        port = pin // 8
        reports = self._reports[port]
        await self.answer(self.start(protocol.report_port_of(pin), pin))
        if self._reports[port] == reports:
            self._break(
                Failure("NO_REPLY", f"the board on {self._port} did not report the level on pin {pin}")
            )
            self._require_sound()
        return not self._levels[port] >> pin % 8 & 1

    def _require_sound(self) -> None:
        if self.fault:
            raise Failure(self.fault.code, self.fault.message)

    def _break(self, failure: Failure) -> None:
        self.fault = self.fault or failure
        if not self._greeted.done():
            self._greeted.set_result(None)
        while self._waiting:
            self._answer_next(None)

    def _answer_next(self, state: PinState | None) -> None:
        _, answer, timer = self._waiting.popleft()
        timer.cancel()
        if not answer.done():
            answer.set_result(state)

    def _receive(self, data: bytes) -> None:
        for message in self._parser.feed(data):
            if not self._greeted.done():
                self._greet(message)
            elif isinstance(message, PortLevels):
                self._levels[message.port] = message.levels
                self._reports[message.port] += 1
            elif isinstance(message, Booted):
                words = f"the board on {self._port} has restarted. Its supply may sag when a servo pulls"
                self._break(Failure("CONNECTION_LOST", words))
            elif isinstance(message, PinState):
                if self._waiting and self._waiting[0][0] == message.pin:
                    self._answer_next(message)
                else:
                    self._break(Failure("NO_REPLY", f"the board on {self._port} answered out of turn"))

    def _greet(self, message: protocol.Message) -> None:
        """Answers come in order, so what an earlier session was owed has passed when these arrive."""
        if isinstance(message, Firmware):
            self.firmware = message
            self.send(protocol.sysex(protocol.CAPABILITY_QUERY))
        elif isinstance(message, Capabilities) and self.firmware:
            self.modes = message.modes
            self._greeted.set_result(None)
