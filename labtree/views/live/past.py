"""The little that a run remembers for viewers who come late.

It leaves out the starts and ends of nodes: asking for those would slow every run, watched or not.
"""

from __future__ import annotations

import threading
from collections import Counter, deque
from typing import Any

from labtree import events
from labtree.engine.stream import Reader, Stream
from labtree.views.live.logbook import LOGGED
from labtree.views.wire import encode

_KINDS = (
    *LOGGED,
    events.Round,
    events.RecoveryEnded,
    events.Telemetry,
    events.DeviceState,
    events.Finished,
)
_CAPACITY = 20_000
_LINES = 200
_MOST_STANDING = 5000


class Past:
    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._reader = stream.subscribe(_KINDS, _CAPACITY)
        self._lock = threading.Lock()
        self._lines: deque[events.Event] = deque(maxlen=_LINES)
        self._standing: dict[object, events.Event] = {}
        self._notes: dict[int, events.Event] = {}
        self._handled: Counter[int] = Counter()

    def catch_up(self) -> None:
        with self._lock:
            self._take(self._reader.drain())

    def join(self, capacity: int) -> tuple[Reader, dict[str, Any], list[events.Event]]:
        """A reader of all that is to come, the past as JSON data, and the reader's first events."""
        with self._lock:
            reader = self._stream.subscribe(None, capacity)
            self._take(last := self._reader.drain())
            lines, standing, notes = list(self._lines), list(self._standing.values()), dict(self._notes)
            handled = list(self._handled.items())
        in_both = set(map(id, last))
        first = [event for event in reader.drain() if id(event) not in in_both]
        now = self._stream.snapshot()
        standing += [notes[node] for node in now.running if node in notes]
        standing.sort(key=lambda event: event.time)
        past = {"lines": [*map(encode, lines)], "events": [*map(encode, standing)], "handled": handled}
        return reader, past, first

    def close(self) -> None:
        self._reader.close()

    def _take(self, batch: list[events.Event]) -> None:
        for event in batch:
            match event:
                case events.Telemetry():
                    self._stand((event.source, event.channel), event)
                    continue
                case events.Round():
                    self._notes[event.node] = event
                case events.Retrying() | events.Recovering():
                    self._notes[event.node] = event
                    self._handled[event.node] += 1
                case events.RecoveryEnded():
                    self._notes.pop(event.node, None)
                case events.DeviceState():
                    self._stand(event.device, event)
                case events.Stopping():
                    self._standing[events.Stopping, event.reason] = event
                case events.Finished():
                    self._standing[events.Finished] = event
            if type(event) in LOGGED and getattr(event, "control", "") != "command":
                self._lines.append(event)

    def _stand(self, key: object, event: events.Event) -> None:
        if key in self._standing or len(self._standing) < _MOST_STANDING:
            self._standing[key] = event
