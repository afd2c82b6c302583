"""One connection, from the emulated device's end."""

from __future__ import annotations

import asyncio
from collections.abc import Callable

SPLIT_GAP = 0.0005


class Line:
    """What is sent keeps its order, however it is delayed or split."""

    def __init__(self, write: Callable[[bytes], object], hang_up: Callable[[], None]) -> None:
        self.hang_up = hang_up
        self.splits = False
        self._write = write
        self._loop = asyncio.get_running_loop()
        self._unsent = b""
        self._pieces = 0
        self._deaf_until = self._held_until = 0.0
        self._timer: asyncio.TimerHandle | None = None
        self._is_closed = False

    @property
    def is_deaf(self) -> bool:
        return self._loop.time() < self._deaf_until

    def send(self, data: bytes) -> None:
        if not self._is_closed and not self.is_deaf:
            self._unsent += data
            if self._timer is None:
                self._pump()

    def hold(self, seconds: float) -> None:
        """Requests still take effect, but nothing comes back until later."""
        self._held_until = self._loop.time() + seconds

    def deafen(self, seconds: float) -> None:
        """Nothing gets through, either way."""
        self._deaf_until = self._loop.time() + seconds

    def heal(self) -> None:
        """End both at once. What was held back now arrives."""
        self._deaf_until = self._held_until = 0.0
        if self._timer:
            self._timer.cancel()
            self._pump()

    def close(self) -> None:
        self._is_closed = True
        if self._timer:
            self._timer.cancel()

    def _pump(self) -> None:
        self._timer = None
        wait = self._held_until - self._loop.time()
        if wait <= 0:
            self._pieces += 1
            size = (1, 2, 3, 5, 8, 13, 21)[self._pieces % 7] if self.splits else len(self._unsent)
            piece, self._unsent = self._unsent[:size], self._unsent[size:]
            self._write(piece)
        if self._unsent:
            self._timer = self._loop.call_later(max(wait, SPLIT_GAP), self._pump)
