"""Threads on the virtual clock. It stands still for them, and takes their results in the order they began."""

from __future__ import annotations

import time
from collections.abc import Callable

PATIENCE = 1.0
"""How long a result waits for that of an earlier thread, which may itself be waiting for this one."""


class Turn:
    def __init__(self, wake_loop: Callable[[], None]) -> None:
        self.ended: tuple[float, Callable[[], None]] | None = None
        self._wake_loop = wake_loop

    def end(self, deliver: Callable[[], None]) -> None:
        """From the thread. `deliver` will be called on the loop."""
        self.ended = time.monotonic(), deliver
        self._wake_loop()


def take_next(turns: dict[Turn, None]) -> Callable[[], None] | None:
    for position, turn in enumerate(turns):
        if turn.ended and (position == 0 or time.monotonic() - turn.ended[0] > PATIENCE):
            del turns[turn]
            return turn.ended[1]
    return None
