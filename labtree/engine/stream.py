"""Carries events to readers. Each reader pulls from a bounded queue of its own, so none can delay a tick."""

from __future__ import annotations

import threading
import typing
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from labtree import events
from labtree.events import Event

Sink = Callable[[Any], None]

DEFAULT_CAPACITY = 100_000

_ALL_KINDS = typing.get_args(Event)
_TRACE_KINDS = (events.Started, events.Succeeded, events.Failed, events.Skipped, events.Halted)
_MOST_COPIED = 1000


class Reader:
    """One subscription. Its methods may be called from any one thread."""

    def __init__(self, stream: Stream, kinds: frozenset[type], capacity: int) -> None:
        self._stream = stream
        self._kinds = kinds
        self._capacity = capacity
        self._queue: deque[Event] = deque(maxlen=capacity + 1)
        self._is_late = stream.has_begun

    def drain(self) -> list[Event]:
        """The events since the last call. It never waits."""
        batch: list[Event] = []
        with suppress(IndexError):  # one call that holds the GIL throughout, so no overflow goes unseen
            batch.extend(iter(self._queue.popleft, None))
        if len(batch) > self._capacity:
            batch[0] = events.Dropped(batch[0].time)
            self._is_late = True
        if self._is_late and events.Snapshot in self._kinds:
            is_over = bool(batch) and isinstance(batch[-1], events.Finished)
            batch.insert(len(batch) - is_over, self._stream.snapshot())
        self._is_late = False
        return batch

    def close(self) -> None:
        """Stops the subscription. What is queued can still be drained."""
        self._stream.unsubscribe(self)


class Stream:
    def __init__(self, snapshot: Callable[[], events.Snapshot]) -> None:
        self.snapshot = snapshot
        self.has_begun = False
        self.time = 0.0
        """As of the last `stamp`. Steps that take no time use this and spare the clock."""
        self.is_tracing = False
        """Somebody reads the starts or ends of nodes."""
        self.started: Sink = _ignore
        self.succeeded: Sink = _ignore
        self.failed: Sink = _ignore
        self._clock: Callable[[], float] = lambda: 0.0
        self._origin = 0.0
        self._readers: list[Reader] = []
        self._sinks: dict[type, Sink] = {}
        self._lock = threading.Lock()

    def subscribe(self, kinds: Iterable[type] | None = None, capacity: int = DEFAULT_CAPACITY) -> Reader:
        """A reader for some classes of `labtree.events`, or for all. It holds at most `capacity` events."""
        wanted = frozenset(_ALL_KINDS if kinds is None else kinds)
        if strangers := wanted.difference(_ALL_KINDS):
            raise TypeError(f"{set(strangers).pop()!r} is no class of labtree.events")
        reader = Reader(self, wanted, capacity)
        with self._lock:
            self._route([*self._readers, reader])
        return reader

    def unsubscribe(self, reader: Reader) -> None:
        with self._lock:
            self._route([other for other in self._readers if other is not reader])

    def begin(self, clock: Callable[[], float]) -> None:
        self._origin, self._clock, self.has_begun = clock(), clock, True

    def now(self) -> float:
        return self._clock() - self._origin

    def stamp(self) -> float:
        self.time = self._clock() - self._origin
        return self.time

    def wants(self, kind: type) -> bool:
        return kind in self._sinks

    def emit(self, event: Event) -> None:
        sink = self._sinks.get(type(event))
        if sink is not None:
            sink(event)

    def _route(self, readers: list[Reader]) -> None:
        sinks = {}
        for kind in _ALL_KINDS:
            if appends := [reader._queue.append for reader in readers if kind in reader._kinds]:
                sinks[kind] = appends[0] if len(appends) == 1 else _to_all(appends)
        self._readers, self._sinks = readers, sinks
        self.started = sinks.get(events.Started, _ignore)
        self.succeeded = sinks.get(events.Succeeded, _ignore)
        self.failed = sinks.get(events.Failed, _ignore)
        self.is_tracing = any(kind in sinks for kind in _TRACE_KINDS)


def as_it_is_now(value: Any) -> Any:
    """A copy of a small list or mapping, since a leaf may change it before a reader looks."""
    return value.copy() if type(value) in (list, dict, set) and len(value) <= _MOST_COPIED else value


def _ignore(event: Any) -> None:
    pass


def _to_all(sinks: list[Callable[[Event], None]]) -> Sink:
    def to_all(event: Any) -> None:
        for sink in sinks:
            sink(event)

    return to_all
