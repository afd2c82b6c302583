"""The console over UDP. docs/bilateral-wire.md has the format."""

from __future__ import annotations

import asyncio
import math
import socket
import struct
import zlib
from collections.abc import Sequence
from contextlib import suppress

from labtree import Duration, Failure
from labtree.drivers.bilateral.conversation import KEEP_ALIVE, SOUND, Conversation, Header, host_and_port
from labtree.drivers.bilateral.masters import ConsoleState, Cue, Masters
from labtree.drivers.link import Endpoint
from labtree.drivers.polling import Polling
from labtree.planners.bilateral.console import Hand
from labtree.planners.bilateral.vectors import ZERO, Vector, vector

_COMMAND = struct.Struct("<4sIIdd B 6d")
_STATE = struct.Struct("<4sIIdd dB 8dB 8dB")
_NO_CHANGE = 255
_STOP_COPIES = 3
_REACH, _STRONGEST = 10.0, 1000.0


class UdpEndpoint(Endpoint):
    """Its address is HOST:PORT."""


def read_state(packet: bytes) -> tuple[Header, ConsoleState] | None:
    """None if it is malformed."""
    body = packet[:-4]
    if len(body) != _STATE.size or zlib.crc32(body).to_bytes(4, "little") != packet[-4:]:
        return None
    magic, session, number, clock, echo, scale, finished, *rest = _STATE.unpack(body)
    left, right = (Hand(vector(v[:3]), v[3], v[4], v[8] == 1, vector(v[5:8])) for v in (rest[:9], rest[9:]))
    is_sane = all(
        math.hypot(*hand.position) < _REACH
        and math.hypot(*hand.force, hand.roll) < _STRONGEST
        and 0 <= hand.grip <= 1
        for hand in (left, right)
    )
    if magic != b"LTS1" or not is_sane or not 0.01 <= scale <= 2 or max(finished, rest[8], rest[17]) > 1:
        return None
    return Header(session, number, clock, echo), ConsoleState((left, right), scale, finished == 1, echo)


class UdpMasters(Masters, asyncio.DatagramProtocol):
    """`address` is the console's HOST:PORT. Packets from anywhere else are not received."""

    def __init__(
        self, address: str = "", timeout: Duration = 2.0, emulator: UdpEndpoint | None = None
    ) -> None:
        if emulator is None:
            host_and_port(address)
        self._address, self.timeout, self._emulator = address, timeout, emulator
        self._state: ConsoleState | None = None
        self._transport: asyncio.DatagramTransport | None = None
        self._socket: socket.socket | None = None
        self._keeping_alive: asyncio.Task[None] | None = None
        self._is_stopped = False
        self._dropped = 0

    async def open(self) -> None:
        try:
            await self._connect()
        except BaseException:
            await self._disconnect()
            raise

    async def close(self) -> None:
        self._send_zeros()
        await self._disconnect()

    async def reconnect(self) -> None:
        if self._state is None or self._talk.now() - self._state.time > SOUND:
            await self._disconnect()
            await self._connect()

    def emergency_stop(self) -> None:
        self._is_stopped = True
        self._send_zeros()

    def metrics(self) -> dict[str, float]:
        return {"packets_dropped": self._dropped}

    def state(self) -> ConsoleState | None:
        return self._state

    def apply(self, forces: Sequence[Vector], cue: Cue) -> None:
        if self._is_stopped:
            raise Failure("COMMAND_REFUSED", "the masters were emergency-stopped")
        if self._socket is None:
            raise Failure("CONNECTION_LOST", "the console is not connected")
        self._send(cue, forces)

    async def release(self) -> None:
        asked = self._talk.now()
        async for _ in Polling(0.005, self.timeout):
            state = self._state
            if state and state.time >= asked and all(hand.force == ZERO for hand in state.hands):
                return
            self._send(Cue.FREE)
        raise Failure("NO_REPLY", f"the console did not confirm zero force in {self.timeout:g} s")

    def datagram_received(self, data: bytes, addr: object) -> None:
        read = read_state(data)
        if read is not None and self._talk.accepts(read[0]):
            self._state = read[1]
        else:
            self._dropped += 1

    async def _connect(self) -> None:
        loop, address = (
            asyncio.get_running_loop(),
            self._emulator.address if self._emulator else self._address,
        )
        self._talk = Conversation()
        try:
            finding = loop.getaddrinfo(*host_and_port(address), type=socket.SOCK_DGRAM)
            family, kind, _, _, peer = (await asyncio.wait_for(finding, self.timeout))[0]
            self._socket = socket.socket(family, kind)
            self._socket.connect(peer)
            self._transport, _ = await loop.create_datagram_endpoint(lambda: self, sock=self._socket)
        except (OSError, UnicodeError, asyncio.TimeoutError) as error:
            await self._disconnect()
            raise Failure("CONNECTION_LOST", f"cannot reach the console at {address}: {error!r}") from None
        self._keeping_alive = loop.create_task(self._keep_alive())
        await self.release()

    async def _disconnect(self) -> None:
        transport, bare, task = self._transport, self._socket, self._keeping_alive
        self._transport = self._socket = self._keeping_alive = None
        if task is not None:
            task.cancel()
        if transport is not None:
            transport.close()
        elif bare is not None:
            bare.close()
        await asyncio.sleep(0)  # the socket closes on the loop's next round

    async def _keep_alive(self) -> None:
        while True:
            await asyncio.sleep(KEEP_ALIVE)
            if self._talk.now() - self._talk.spoke >= KEEP_ALIVE:
                self._send(_NO_CHANGE)

    def _send_zeros(self) -> None:
        for _ in range(_STOP_COPIES):
            self._send(Cue.FREE)

    def _send(self, cue: int, forces: Sequence[Vector] = (ZERO, ZERO)) -> None:
        """On the bare socket, which any thread may use. A packet that cannot be sent is just lost."""
        if (bare := self._socket) is not None:
            body = _COMMAND.pack(b"LTF1", *self._talk.next_header(), cue, *forces[0], *forces[1])
            with suppress(OSError):
                bare.send(body + zlib.crc32(body).to_bytes(4, "little"))
