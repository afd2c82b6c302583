"""Sends a run's events to one viewer. A viewer that stops reading costs the run neither time nor memory."""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from labtree import events
from labtree.engine.run import Run
from labtree.engine.stream import Reader
from labtree.views.live.connection import Connection, Message, as_json
from labtree.views.live.past import Past
from labtree.views.wire import encode

_PERIOD = 0.04
_HEARTBEAT = 0.2
_CAPACITY = 20_000
_MOST_REPLIES = 1000
_LINE_BYTES = 1 << 16
_SLICE = 50e-6  # how long this thread may keep the interpreter from the run's
_BACKLOG_PER_SLICE = 500  # so many more events waiting make the slices longer by as much again


class Feed(threading.Thread):
    def __init__(
        self, run: Run, past: Past, connection: Connection, greeting: Message, on_join: Callable[[], None]
    ) -> None:
        super().__init__(name="labtree feed", daemon=True)
        self.is_stalled = False
        self._run, self._past, self._connection, self._greeting = run, past, connection, greeting
        self._on_join = on_join
        self._reader: Reader | None = None
        self._replies: deque[Message] = deque(maxlen=_MOST_REPLIES)
        self._wake = threading.Event()
        self._is_ending = False
        self._sent_at = 0.0

    def reply(self, message: Message) -> None:
        self._replies.append(message)
        self._wake.set()

    def end(self) -> None:
        """It sends what is left, then hangs up."""
        self._is_ending = True
        self._wake.set()

    def run(self) -> None:
        try:
            with suppress(OSError):
                self._send(as_json(self._greeting))
                while not self._is_ending:
                    self._send_news()
                    self._wake.wait(_PERIOD)
                    self._wake.clear()
                self._send_news()
        finally:
            self._let_go()
            self._connection.hang_up()

    def _send_news(self) -> None:
        while self._replies:
            self._send(as_json(self._replies.popleft()))
        if self._reader is None:
            self._reader, past, batch = self._past.join(_CAPACITY)
            self._on_join()
            self._send(as_json({"past": past, "time": self._run.events.now()}))
        else:
            batch = self._reader.drain()
        if batch or time.monotonic() - self._sent_at > _HEARTBEAT:
            self._send_events(batch)

    def _send_events(self, batch: list[events.Event]) -> None:
        now = self._run.events.now()
        is_timed = not self._run.workflow.is_virtual
        length = _SLICE * (1 + len(batch) // _BACKLOG_PER_SLICE)
        rows, size, slice_ends = [], 0, time.perf_counter() + length
        for event in batch:
            rows.append(_row(event))
            size += len(rows[-1])
            if size > _LINE_BYTES:
                self._send(f'{{"events":[{",".join(rows)}],"time":0}}')
                rows, size = [], 0
            if is_timed and time.perf_counter() > slice_ends:
                time.sleep(1e-6)  # Python would otherwise let the run wait for up to 5 ms
                slice_ends = time.perf_counter() + length
        self._send(f'{{"events":[{",".join(rows)}],"time":{now!r}}}')

    def _send(self, line: str) -> None:
        self._connection.send(line, self._stalled)
        self.is_stalled, self._sent_at = False, time.monotonic()

    def _stalled(self) -> None:
        self.is_stalled = True
        self._let_go()

    def _let_go(self) -> None:
        if self._reader is not None:
            self._reader.close()
            self._reader = None


def _row(event: events.Event) -> str:
    try:
        return as_json(encode(event))
    except ValueError as error:  # such as a number with thousands of digits
        return as_json(encode(events.Log(event.time, "", f"a value cannot be shown: {error}", True)))
