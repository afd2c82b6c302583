"""The recent past of the numbers in telemetry, for plots. Thinning keeps each extreme, and so each spike."""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from labtree import events

_BUCKET = 0.05
_BUCKETS = 1200
_MOST_CHANNELS = 100
_MOST_FIELDS = 48
_LONGEST_LIST = 16  # a longer one is a picture or a table, not a few readings
_DEEPEST = 3


@dataclass(slots=True)
class Bucket:
    number: int
    """Grows whenever this or any other bucket changes."""
    time: float
    ranges: dict[str, tuple[float, float]]
    """Field → its two extremes, in the order in which they came."""


class Series:
    def __init__(self) -> None:
        self.channels: dict[tuple[str, str], deque[Bucket]] = {}
        self.latest = 0
        """The highest number of any bucket."""

    def add(self, event: events.Telemetry) -> None:
        key = event.source, event.channel
        numbers = dict(itertools.islice(_numbers(event.value, "", 0), _MOST_FIELDS))
        if not numbers or (key not in self.channels and len(self.channels) >= _MOST_CHANNELS):
            return
        buckets = self.channels.setdefault(key, deque(maxlen=_BUCKETS))
        if not buckets or event.time - buckets[-1].time >= _BUCKET:
            buckets.append(Bucket(0, event.time, {}))
        self.latest += 1
        bucket = buckets[-1]
        bucket.number = self.latest
        for field, number in numbers.items():
            first, second = bucket.ranges.get(field, (number, number))
            low, high = min(first, second), max(first, second)
            is_inside = low <= number <= high
            bucket.ranges[field] = (first, second) if is_inside else (low if number > high else high, number)


def _numbers(value: Any, field: str, depth: int) -> Iterator[tuple[str, float]]:
    if isinstance(value, (int, float)):
        if abs(value) < 1e300:
            yield field, float(value)
    elif isinstance(value, list) and len(value) <= _LONGEST_LIST:
        yield from _numbers(dict(enumerate(value)), field, depth)
    elif isinstance(value, dict) and depth < _DEEPEST:
        for key, item in value.items():
            yield from _numbers(item, f"{field}.{key}" if field else str(key), depth + 1)
