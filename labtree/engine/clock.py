"""The virtual clock: an event loop that jumps to its next timer when it has nothing else to do."""

from __future__ import annotations

import asyncio
import contextvars
import heapq
import itertools
import math
import selectors
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from labtree.engine.turns import PATIENCE, Turn, take_next

Ready = list[tuple[selectors.SelectorKey, int]]

_MOST_ROUNDS_IN_AN_INSTANT = 500_000
_MOST_LAG = 0.25  # a paced clock that is further behind than this does not race to catch up
_LONGEST_WAIT = 3600.0


class _Timer(asyncio.TimerHandle):
    __slots__ = ("_due",)

    def __init__(
        self, when: float, callback: Callable[..., Any], args: Any, loop: VirtualLoop, context: Any
    ) -> None:
        super().__init__(when, callback, args, loop, context)
        self._due: tuple[Callable[..., Any], Any, Any] | None = callback, args, context

    def cancel(self) -> None:
        self._due = None
        super().cancel()

    def release(self, loop: VirtualLoop) -> None:
        if self._due is not None:
            loop.call_soon(self._fire, context=self._due[2])

    def _fire(self) -> None:
        if self._due is not None:  # an earlier callback of this instant may have cancelled it
            self._due[0](*self._due[1])


class _Selector(selectors.DefaultSelector):
    """asyncio asks its selector to wait whenever it is idle, which is the moment to move the clock."""

    wait: Callable[[float | None], Ready]

    def select(self, timeout: float | None = None) -> Ready:
        return self.wait(timeout)

    def select_for_real(self, timeout: float | None) -> Ready:
        return super().select(timeout)


class VirtualLoop(asyncio.SelectorEventLoop):
    """Timers of one instant fire in the order in which they were set. `speed` 1 is real time."""

    def __init__(self, speed: float | None, on_stall: Callable[[], None]) -> None:
        self.idle_rounds = 0
        """Since time last passed or the tree last took a step."""
        self.turns: dict[Turn, None] = {}
        """Threads at work, for which the clock stands still."""
        self.awaits_operator = 0
        """While a person is awaited, the clock is paced and an idle run has not stalled."""
        self._now = 0.0
        self._speed = speed
        self._on_stall = on_stall
        self._timers: list[tuple[float, bool, int, _Timer]] = []
        self._order = itertools.count()
        self._tidy_at = 1024
        self._real_now: float | None = None  # the wall time that `_now` stands for, while paced
        self._io = _Selector()
        self._io.wait = self._wait
        super().__init__(self._io)
        self._files = self._io.get_map()

    def time(self) -> float:
        return self._now

    def call_at(self, when: float, callback: Any, *args: Any, context: Any = None) -> asyncio.TimerHandle:  # type: ignore[override]
        return self._add(when, False, callback, args, context)

    def call_last(self, delay: float, callback: Callable[[], None]) -> asyncio.TimerHandle:
        """Like `call_later`, but after all else of that instant: what ends just in time is in time."""
        return self._add(self._now + delay, True, callback, (), None)

    def run_in_executor(self, executor: Any, func: Any, *args: Any) -> asyncio.Future[Any]:  # type: ignore[override]
        working, result, turn = (
            super().run_in_executor(executor, func, *args),
            self.create_future(),
            self.begin_turn(),
        )

        def deliver() -> None:
            if result.done():
                return
            if working.cancelled():
                result.cancel()
            elif error := working.exception():
                result.set_exception(error)
            else:
                result.set_result(working.result())

        def withdraw(_: object) -> None:
            working.cancel()
            self.turns.pop(turn, None)

        working.add_done_callback(lambda _: turn.end(deliver))
        result.add_done_callback(withdraw)
        return result

    def begin_turn(self) -> Turn:
        turn = Turn(self._wake)
        self.turns[turn] = None
        return turn

    def _wake(self) -> None:
        with suppress(RuntimeError):  # an abandoned thread may outlive the loop
            self.call_soon_threadsafe(lambda: None)

    def _add(self, when: float, is_last: bool, callback: Any, args: Any, context: Any) -> _Timer:
        # Whole nanoseconds, so that 0.1 + 0.2 and 0.3 are one instant; but any delay is some time.
        due = max(round(when, 9), math.nextafter(self._now, math.inf)) if when > self._now else self._now
        timer = _Timer(due, callback, args, self, context or contextvars.copy_context())
        if len(self._timers) >= self._tidy_at:
            self._timers[:] = sorted(entry for entry in self._timers if not entry[3].cancelled())
            self._tidy_at = 2 * len(self._timers) + 1024
        if due != math.inf:
            heapq.heappush(self._timers, (due, is_last, next(self._order), timer))
        return timer

    def _wait(self, timeout: float | None) -> Ready:
        # One file is the loop's own wake-up pipe, which matters only while it sleeps.
        has_files = len(self._files) > 1
        ready = self._io.select_for_real(0) if has_files else []
        timers = self._timers
        while timers and timers[0][3].cancelled():
            heapq.heappop(timers)
        if timers and timers[0][0] <= self._now and not timers[0][1]:
            self._release_next()
            self._count_idle_round()
        elif timeout is not None or ready:
            self._count_idle_round()
        elif self.turns:
            if (deliver := take_next(self.turns)) is None:
                return self._io.select_for_real(PATIENCE / 4)
            self.call_soon(deliver)
        elif not (timers or has_files or self.awaits_operator):
            self._on_stall()
        else:
            return self._pass_time(timers[0][0] if timers else math.inf)
        return ready

    def _count_idle_round(self) -> None:
        self.idle_rounds += not self.turns
        if self.idle_rounds > _MOST_ROUNDS_IN_AN_INSTANT:
            self.idle_rounds = 0
            self._on_stall()

    def _pass_time(self, due: float) -> Ready:
        self.idle_rounds = 0
        speed = self._speed or (1.0 if self.awaits_operator else None)
        if speed is None:
            self._real_now = None
            if due == math.inf:
                return self._io.select_for_real(None)
        else:
            real_now = time.monotonic()
            if self._real_now is None or real_now - self._real_now > _MOST_LAG:
                self._real_now = real_now
            real_due = self._real_now + (due - self._now) / speed
            ready = self._io.select_for_real(min(max(real_due - real_now, 0), _LONGEST_WAIT))
            real_now = time.monotonic()
            if real_now < real_due:  # woken from outside, part of the way there
                self._now = min(due, self._now + max(real_now - self._real_now, 0) * speed)
                self._real_now = real_now
                return ready
            self._real_now = real_due
        self._now = max(self._now, due)
        self._release_next()
        return []

    def _release_next(self) -> None:
        timers = self._timers
        when, is_last = timers[0][:2]
        while timers and timers[0][0] == when and timers[0][1] == is_last:
            heapq.heappop(timers)[3].release(self)
