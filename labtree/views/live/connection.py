"""JSON objects over a socket, one a line. One thread may send while another receives."""

from __future__ import annotations

import json
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

Message = dict[str, Any]

as_json = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode

_PATIENCE = 0.5  # a peer that takes no byte for this long has stalled


class Connection:
    def __init__(self, connected: socket.socket, longest_line: int) -> None:
        connected.settimeout(_PATIENCE)
        if connected.family == socket.AF_INET:
            connected.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket = connected
        self._longest_line = longest_line
        self._received = bytearray()

    def send(self, line: str, on_stall: Callable[[], None] | None = None) -> None:
        """With `on_stall` it waits as long as it must. Without, a stall ends the connection."""
        rest = memoryview(f"{line}\n".encode())
        while rest:
            try:
                rest = rest[self._socket.send(rest) :]
            except TimeoutError:
                if on_stall is None:
                    self.hang_up()  # half a line has gone out
                    raise
                on_stall()

    def receive(self, timeout: float = float("inf")) -> Message:
        """Raises `OSError` when the peer has gone, is too late, or sends anything else."""
        deadline, searched = time.monotonic() + timeout, 0
        while (end := self._received.find(b"\n", searched)) < 0:
            searched = len(self._received)
            if searched > self._longest_line:
                raise ConnectionError("the message is too long")
            if time.monotonic() > deadline:
                raise TimeoutError("it does not answer")
            with suppress(TimeoutError):
                if not (more := self._socket.recv(1 << 16)):
                    raise ConnectionError("the connection was closed")
                self._received += more
        line = self._received[:end]
        del self._received[: end + 1]
        with suppress(ValueError, RecursionError):
            if isinstance(message := json.loads(line, parse_constant=_refuse), dict):
                return message
        raise ConnectionError("the message is no JSON object")

    def hang_up(self) -> None:
        """Wakes the threads that use it."""
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self.hang_up()
        self._socket.close()


def _refuse(word: str) -> None:
    raise ValueError(f"{word} is no JSON")
