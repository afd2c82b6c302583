"""Asking a device again and again, up to a deadline."""

from __future__ import annotations

import asyncio


class Polling:
    """`async for _ in Polling(interval, deadline)` runs its body at once, and then after each interval.

    The last round starts after the deadline, so a busy computer cannot make a device look slow.
    """

    def __init__(self, interval: float, deadline: float) -> None:
        self._clock = asyncio.get_running_loop().time
        self._interval = interval
        self._ends = self._clock() + deadline
        self._has_begun = self._is_late = False

    def __aiter__(self) -> Polling:
        return self

    async def __anext__(self) -> None:
        if self._is_late:
            raise StopAsyncIteration
        if self._has_begun:
            await asyncio.sleep(self._interval)
        self._has_begun, self._is_late = True, self._clock() >= self._ends
