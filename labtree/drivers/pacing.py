"""The beat of a control loop."""

from __future__ import annotations

import asyncio


class Pacing:
    """`async for elapsed in Pacing(period)` runs its body once a period, for ever and without drift.

    `elapsed` is the seconds since the round before, or since the start, and never zero. Rounds that a busy
    computer missed are skipped, not made up for, so `elapsed` can be long: cap it before it scales a
    motion.
    """

    def __init__(self, period: float) -> None:
        self._clock = asyncio.get_running_loop().time
        self._period = period
        self._last = self._due = self._clock()

    def __aiter__(self) -> Pacing:
        return self

    async def __anext__(self) -> float:
        now = self._clock()
        self._due += self._period
        if self._due < now:
            self._due = now
        await asyncio.sleep(self._due - now)
        while (now := self._clock()) <= self._last:  # Windows' clock ticks every 16 ms before Python 3.13
            await asyncio.sleep(self._period)
        if now - self._due >= self._period:
            self._due = now
        elapsed, self._last = now - self._last, now
        return elapsed
