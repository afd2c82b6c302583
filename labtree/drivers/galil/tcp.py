"""The controller's own protocol, over TCP."""

from __future__ import annotations

import selectors
import socket
import threading
import time
from contextlib import suppress

from labtree.drivers.galil.replies import ReplyParser, garbled
from labtree.drivers.galil.transport import REPLY_FORMAT, Transport

DEFAULT_PORT = 23
MARKER = 424242


def host_and_port(address: str) -> tuple[str, int]:
    host, colon, port = address.partition(":")
    if not host or (colon and not (port.isascii() and port.isdigit() and 0 < int(port) < 65536)):
        raise ValueError(f"the address must be HOST or HOST:PORT, but it is {address!r}")
    return host, int(port) if colon else DEFAULT_PORT


class TcpTransport(Transport):
    """Every command earns one reply, in order, so the nth reply belongs to the nth command."""

    def __init__(self, address: str, timeout: float) -> None:
        super().__init__(address, timeout)
        self._socket: socket.socket | None = None
        self._selector = selectors.DefaultSelector()
        self._parser = ReplyParser()
        self._sending = threading.RLock()  # re-entrant, for an emergency stop from a signal handler
        self._sent = self._received = 0

    def open(self) -> None:
        try:
            link = socket.create_connection(host_and_port(self.address), self.timeout)
        except (OSError, UnicodeError) as error:
            raise self.unreachable(getattr(error, "strerror", None) or error) from None
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        link.setblocking(False)
        self._selector.register(link, selectors.EVENT_READ)
        self._socket = link
        # Echoes and a program's text may hold colons, so the count starts at a reply that cannot be mistaken.
        for text in (*REPLY_FORMAT, f"MG {MARKER}"):
            marker = self._send(text)
        ends = time.monotonic() + self.timeout
        replies: list[str | None] = []
        while not (marked := [i for i, each in enumerate(replies) if f"{MARKER}.0000" in (each or "")]):
            replies = self._await_replies(ends)
        self._received = marker + len(replies) - marked[0]

    def command(self, text: str) -> str | None:
        if self._selector.select(0):
            self._count(self._read())
        number = self._send(text)
        ends = time.monotonic() + self.timeout
        while True:
            first = self._received
            replies = self._count(self._await_replies(ends))
            if number < self._received:
                return replies[number - first]

    def interrupt(self, text: str) -> None:
        with suppress(Exception):
            self._send(text)

    def close(self) -> None:
        with self._sending:
            link, self._socket = self._socket, None
        self._selector.close()
        if link:
            link.close()

    def _link(self) -> socket.socket:
        if self._socket is None:
            raise self.lost("it is closed")
        return self._socket

    def _send(self, text: str) -> int:
        """Returns the command's number."""
        with self._sending:
            self._sent += 1
            try:
                self._link().sendall(text.encode("ascii") + b"\r")
            except OSError as error:
                raise self.lost(error.strerror) from None
            return self._sent - 1

    def _await_replies(self, ends: float) -> list[str | None]:
        left = ends - time.monotonic()
        if left <= 0 or not self._selector.select(left):
            raise self.silent()
        return self._read()

    def _read(self) -> list[str | None]:
        try:
            data = self._link().recv(4096)
        except OSError as error:
            raise self.lost(error.strerror) from None
        if not data:
            raise self.lost("the controller closed it")
        return self._parser.feed(data)

    def _count(self, replies: list[str | None]) -> list[str | None]:
        self._received += len(replies)
        if self._received > self._sent:
            raise garbled("there are more replies than commands")
        return replies
