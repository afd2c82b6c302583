"""Decides what the tree does next. A tick starts at the node that an event concerns, and climbs from there.

The tree changes only inside `_pump`, one step at a time, in this order of urgency:

1. chores: news from devices, threads and the operator, which may raise alarms;
2. alarms: halts. They run between steps, so a node is never halted while its own code is running;
3. suspended steps, depth first, so that giving way does not change the order of the tree;
4. jobs: nodes whose wait is over, first come first served.
"""

from __future__ import annotations

import asyncio
import contextvars
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from time import perf_counter
from typing import TYPE_CHECKING

from labtree.engine.clock import VirtualLoop
from labtree.engine.outcome import WAITING, Mark, Outcome
from labtree.engine.stream import Stream

if TYPE_CHECKING:
    from labtree.engine.node import Node

Step = Callable[[], Outcome]
Callback = Callable[[], None]

_SLICE = 0.002  # how long the tree may keep a wall-clock loop from its timers and devices
_VIRTUAL_SLICE = 1000  # in steps, because a measured time would make runs differ


class Scheduler:
    loop: asyncio.AbstractEventLoop

    def __init__(self, stream: Stream) -> None:
        self.virtual: VirtualLoop | None = None
        self.alarms: deque[Callback] = deque()
        self.chores: deque[Callback] = deque()
        self._stream = stream
        self._suspended: list[tuple[Node, Step]] = []
        self._just_suspended: list[tuple[Node, Step]] = []
        self._jobs: deque[tuple[Node, Step]] = deque()
        self._thread: int | None = None
        self._is_awake = True  # the pump is running or due to run, or there is no loop yet
        self._gives_way = False
        self._job_began = 0.0

    def attach(self, on_end: Callable[[Outcome], None], on_crash: Callable[[BaseException], None]) -> None:
        """Starts work on the running loop. `on_end` gets the root's outcome."""
        self.loop = asyncio.get_running_loop()
        self.virtual = self.loop if isinstance(self.loop, VirtualLoop) else None
        self._on_end, self._on_crash = on_end, on_crash
        self._context = contextvars.copy_context()  # so that no leaf inherits another's context variables
        self._thread = threading.get_ident()
        self.loop.call_soon(self._pump, context=self._context)

    @property
    def is_on_loop(self) -> bool:
        return threading.get_ident() == self._thread

    def alarm(self, callback: Callback) -> None:
        """From any thread. No action starts until it has run."""
        self.alarms.append(callback)
        self._wake_from_anywhere()

    def chore(self, callback: Callback) -> None:
        """From any thread. It must not halt or resume a node itself."""
        self.chores.append(callback)
        self._wake_from_anywhere()

    def run_chores(self) -> None:
        chores = self.chores
        for _ in range(len(chores)):  # not those that a busy thread adds meanwhile
            if chores:
                chores.popleft()()

    def later(self, node: Node, step: Step) -> Mark:
        """Queues `step`, which gives the outcome of `node`."""
        self._jobs.append((node, step))
        self._wake()
        return WAITING

    def suspend(self, node: Node, step: Step) -> Mark:
        """Like `later`, but only chores and alarms get in between."""
        self._just_suspended.append((node, step))
        return WAITING

    def give_way(self) -> None:
        """Lets the loop run what is ready, such as a new or a cancelled task, before the next step."""
        self._gives_way = True

    @property
    def is_interrupted(self) -> bool:
        """Something in this step has not gone as far as it will without waiting."""
        return self._gives_way or bool(self._just_suspended)

    @property
    def is_overdue(self) -> bool:
        """The present job has kept the wall clock's timers and the other jobs waiting for long enough."""
        return self.virtual is None and perf_counter() - self._job_began > _SLICE

    def deadline(self, seconds: float, callback: Callback) -> asyncio.TimerHandle:
        if self.virtual is None:
            return self.loop.call_later(seconds, callback)
        return self.virtual.call_last(seconds, callback)

    def await_operator(self, change: int) -> None:
        if self.virtual is not None:
            self.virtual.awaits_operator += change

    def climb(self, node: Node, outcome: Outcome) -> None:
        """Hands an outcome upward, until a node has more to wait for."""
        while outcome is not WAITING:
            above = node.above
            if above is None:
                self._on_end(outcome)
                return
            outcome = above.resume(node, outcome)
            node = above

    def _wake(self) -> None:
        if not self._is_awake:
            self._is_awake = True
            self.loop.call_soon(self._pump, context=self._context)

    def _wake_from_anywhere(self) -> None:
        if self._thread is not None:
            with suppress(RuntimeError):  # the run is over, and its loop closed
                if self.is_on_loop and asyncio.get_running_loop() is self.loop:
                    self._wake()
                else:
                    self.loop.call_soon_threadsafe(self._wake)

    def _pump(self) -> None:
        self._gives_way = False
        slice_ends, steps = perf_counter() + _SLICE, 0
        try:
            while self._step():
                steps += 1
                is_due = perf_counter() > slice_ends if self.virtual is None else steps > _VIRTUAL_SLICE
                if self._gives_way or is_due:
                    break
        except BaseException as error:  # the tree's state is unknown, but the hardware must still stop
            self._on_crash(error)
        self._is_awake = False
        if self.chores or self.alarms or self._suspended or self._jobs:
            self._wake()

    def _step(self) -> bool:
        self._stream.stamp()
        if self.chores:
            self.run_chores()
        if self.alarms:
            self.alarms.popleft()()
            return True
        if self._suspended:
            node, step = self._suspended.pop()
        elif self._jobs:
            node, step = self._jobs.popleft()
            self._job_began = perf_counter()
        else:
            return False
        if self.virtual is not None:
            self.virtual.idle_rounds = 0
        self.climb(node, step())
        if self._just_suspended:
            self._suspended += reversed(self._just_suspended)
            self._just_suspended.clear()
        return True
