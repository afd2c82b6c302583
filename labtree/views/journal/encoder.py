"""Turns events into messages. A simulated run makes 100,000 a second, so this is written for speed."""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import lru_cache
from operator import attrgetter
from typing import Any

from labtree import events
from labtree.failure import Failure
from labtree.views import wire
from labtree.views.journal import topics
from labtree.views.journal.container import Container
from labtree.views.journal.shortcut import short_json

_MOST_ROWS = 512
_MOST_CHANNELS = 1000
_MOST_KNOWN_FAILURES = 500
_LATEST_TIME = 2**64 - 1

_what_is_told = attrgetter(*wire.FAILURE_FIELDS)
_as_json = json.JSONEncoder(separators=(",", ":"), check_circular=False, default=str).encode


class Encoder:
    """An event with a topic of its own ends the message of `/events`, which keeps the file in order."""

    def __init__(self, container: Container, description: dict[str, Any], started_ns: int) -> None:
        self._container = container
        self._started_ns = started_ns
        self._channels: dict[Any, int] = {}
        self._failures: dict[tuple[Any, ...], str] = {}
        self._row_ends = [f",{entry['id']}]" for entry in description["outline"]]
        self._send(container.add_channel(topics.RUN, *topics.run_schema()), 0.0, _as_json(description))
        container.end_chunk()
        self._events_channel = container.add_channel(topics.EVENTS, *topics.events_schema())

    def add(self, batch: Sequence[events.Event]) -> None:
        for start in range(0, len(batch), _MOST_ROWS):
            self._add(batch[start : start + _MOST_ROWS])

    def _add(self, batch: Sequence[Any]) -> None:
        rows: list[str] = []
        row_ends, started, succeeded = self._row_ends, events.Started, events.Succeeded
        time, first_time = None, batch[0].time
        time_text = start = success = ""
        for event in batch:
            if event[0] != time:  # most events share their time, and a float is slow to write
                time = event[0]
                time_text = repr(time)
                start, success = f'["Started",{time_text}', f'["Succeeded",{time_text}'
            kind = type(event)
            if kind is started:
                rows.append(start + row_ends[event[1]])
            elif kind is succeeded:
                rows.append(success + row_ends[event[1]])
            elif kind is events.Tested and event[2] is None:
                rows.append(f'["Tested",{time_text},{event[1]},null]')
            elif kind is events.Tested:
                rows.append(f'["Tested",{time_text},{event[1]},{self._failure(event[2])}]')
            elif kind is events.Failed:
                rows.append(f'["Failed",{time_text},{event[1]},{self._failure(event[2])}]')
            elif kind in topics.OWN_TOPICS:
                self._send_rows(rows, first_time)
                self._send_alone(event, time_text)
                rows, first_time = [], event.time
            elif kind is events.Retrying or kind is events.Recovering:
                rest = ",".join("null" if count is None else str(count) for count in event[3:])
                rows.append(f'["{kind.__name__}",{time_text},{event[1]},{self._failure(event[2])},{rest}]')
            elif len(event) > 1 and (fields := short_json(event[1:])):
                rows.append(f'["{kind.__name__}",{time_text},{fields[1:]}')
            else:
                rows.append(_as_json(wire.encode(event)))
        self._send_rows(rows, first_time)

    def _failure(self, failure: Failure | None) -> str:
        """The same failure is told at each node that it passes, and in each round."""
        if failure is None:
            return "null"
        if failure.data is not None or failure.cause is not None:
            return _as_json(wire.encode_failure(failure))
        key = _what_is_told(failure)
        if key not in self._failures:
            if len(self._failures) >= _MOST_KNOWN_FAILURES:
                self._failures.clear()
            self._failures[key] = _as_json(wire.encode_failure(failure))
        return self._failures[key]

    def _channel(self, event: Any) -> int:
        kind = type(event)
        names = (event.source, event.channel) if kind is events.Telemetry else ()
        if known := self._channels.get((kind, names)):
            return known
        if len(self._channels) >= _MOST_CHANNELS:
            names = ()
        if (kind, names) not in self._channels:
            topic = "/".join((topics.OWN_TOPICS[kind], *names))
            self._channels[kind, names] = self._container.add_channel(topic, *topics.event_schema(kind))
        return self._channels[kind, names]

    def _send_alone(self, event: Any, time_text: str) -> None:
        if type(event) is events.Telemetry and (value := short_json(event.value)):
            names = _telemetry_names(event.source, event.channel)
            text = f'{{"event":"Telemetry","time":{time_text},{names},"value":{value}}}'
        else:
            text = _as_json(dict(zip(("event", *event._fields), wire.encode(event), strict=True)))
        self._send(self._channel(event), event.time, text)

    def _send_rows(self, rows: list[str], time: float) -> None:
        if rows:
            self._send(self._events_channel, time, f'{{"events":[{",".join(rows)}]}}')

    def _send(self, channel: int, time: float, text: str) -> None:
        self._container.add_message(
            channel, min(self._started_ns + int(time * 1e9), _LATEST_TIME), text.encode()
        )


@lru_cache(_MOST_CHANNELS)
def _telemetry_names(source: str, channel: str) -> str:
    return f'"source":{_as_json(source)},"channel":{_as_json(channel)}'
