"""An emulator behind a real TCP socket."""

from __future__ import annotations

import asyncio
from typing import cast

from labtree.drivers.link import TcpEndpoint
from labtree.sim.wire.emulator import Emulator
from labtree.sim.wire.line import Line

LOOPBACK = "127.0.0.1"


class TcpEmulator(Emulator, TcpEndpoint):
    """Listens on a free port of this computer alone, and serves any number of connections."""

    _server: asyncio.Server
    _address = ""

    @property
    def address(self) -> str:
        return self._address

    async def open(self) -> None:
        self._server = await asyncio.get_running_loop().create_server(lambda: _Connection(self), LOOPBACK, 0)
        self._address = f"{LOOPBACK}:{self._server.sockets[0].getsockname()[1]}"

    async def close(self) -> None:
        self._server.close()
        self.hang_up()
        await asyncio.sleep(0)  # sockets close on the loop's next round


class _Connection(asyncio.Protocol):
    def __init__(self, emulator: TcpEmulator) -> None:
        self._emulator = emulator

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        stream = cast(asyncio.Transport, transport)
        self._line = Line(lambda data: None if stream.is_closing() else stream.write(data), stream.abort)
        self._receive = self._emulator.accept(self._line)
        if "unplug" in self._emulator.injected:
            self._emulator.hang_up()

    def data_received(self, data: bytes) -> None:
        self._receive(data)

    def connection_lost(self, error: Exception | None) -> None:
        self._emulator.forget(self._line)
