"""The header of labtree's own wire formats, by which old and late packets are told from good ones."""

from __future__ import annotations

import asyncio
import math
import os
from typing import NamedTuple

KEEP_ALIVE = 0.02
SOUND = 0.25
"""A link whose last reading is younger needs no reconnecting."""


class Header(NamedTuple):
    session: int
    number: int
    clock: float
    """The sender's own."""
    echo: float
    """The `clock` of the last packet that the sender has had."""


class Conversation:
    """One connection, from labtree's end. The echo bounds a reading's age without synchronised clocks."""

    def __init__(self) -> None:
        self.now = asyncio.get_running_loop().time
        self.spoke = -math.inf
        self._began = self.now()
        self._session = int.from_bytes(os.urandom(4), "little")
        self._sent = self._heard = 0
        self._their_clock = 0.0

    def next_header(self) -> Header:
        self._sent += 1
        self.spoke = self.now()
        return Header(self._session, self._sent, self.spoke, self._their_clock)

    def accepts(self, header: Header) -> bool:
        is_new = header.session == self._session and header.number > self._heard
        if not (is_new and self._began <= header.echo <= self.spoke and math.isfinite(header.clock)):
            return False
        self._heard, self._their_clock = header.number, header.clock
        return True


def host_and_port(address: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not (host and port.isascii() and port.isdigit() and 0 < int(port) < 2**16):
        raise ValueError(f"address must be HOST:PORT, but it is {address!r}")
    return host.strip("[]"), int(port)
