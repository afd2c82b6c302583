"""Most values are small, and JSON data already. They are written as they are, without the copy of `plain`."""

from __future__ import annotations

import json
from typing import Any

# Within these limits, `wire` would summarise nothing.
_MOST_ITEMS = 200
_MOST_CHARACTERS = 4000

_SCALARS = frozenset((str, int, float, bool, type(None)))
_are_scalars = _SCALARS.issuperset
_are_texts = frozenset((str,)).issuperset
_strictly = json.JSONEncoder(separators=(",", ":"), check_circular=False, allow_nan=False).encode


def short_json(value: Any) -> str | None:
    """None if the value is large, or holds anything that JSON does not."""
    try:
        if _room_after(value, _MOST_ITEMS) < 0:
            return None
        text = _strictly(value)
    except (ValueError, TypeError, RuntimeError):  # NaN, or another thread is changing it
        return None
    return text if len(text) <= _MOST_CHARACTERS else None


def _room_after(value: Any, room: int) -> int:
    """Negative if it does not fit."""
    kind = type(value)
    if kind is dict:
        if len(value) > room or not _are_texts(map(type, value)):
            return -1
        value = value.values()
    elif kind is not tuple and kind is not list:
        return room if kind in _SCALARS else -1
    room -= len(value)
    if room >= 0 and not _are_scalars(map(type, value)):
        for item in value:
            if type(item) not in _SCALARS and (room := _room_after(item, room)) < 0:
                break
    return room
