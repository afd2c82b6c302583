"""Button presses and requests, from the moment that they come until a leaf takes them."""

from __future__ import annotations

import asyncio
from collections import deque

from labtree.drivers.puppet.protocol import Mode

_SHELF_LIFE = 1.0  # s: long enough for an arm to come to rest, too short to surprise anybody
_MOST_PRESSES = 32


class Wishes:
    def __init__(self) -> None:
        self._presses: deque[tuple[int, float]] = deque(maxlen=_MOST_PRESSES)
        self._mode: Mode | None = None
        self._news = asyncio.Event()
        self.last_taken: dict[int, float] = {}
        """By button, the time of the last press that counted."""

    def press(self, button: int) -> None:
        self._presses.append((button, asyncio.get_running_loop().time()))
        self._news.set()

    def ask_for(self, mode: Mode | None) -> None:
        """The last request stands until it is withdrawn, so that none is lost between two leaves."""
        self._mode = mode
        self._news.set()

    def forget(self) -> None:
        self._presses.clear()
        self._mode = None

    async def take(self, button: int, or_mode: Mode | None = None) -> bool:
        """Wait for a press, which is then used up, or for that mode to be asked for. True for a press."""
        oldest = asyncio.get_running_loop().time() - _SHELF_LIFE
        while not (or_mode and self._mode == or_mode):
            if found := [each for each in self._presses if each[0] == button and each[1] >= oldest]:
                self._presses.remove(found[0])
                self.last_taken[button] = found[0][1]
                return True
            self._news.clear()
            await self._news.wait()
        return False
