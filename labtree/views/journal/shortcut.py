"""Most values are small, and JSON data already. They are written as they are, without the copy of `plain`."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from typing import Any

# Within these limits, `wire` would summarise nothing.
_MOST_ITEMS = 200
_MOST_CHARACTERS = 4000

_Encoder = Callable[[Any, int], Iterable[str]]

_SCALARS = frozenset((str, int, float, bool, type(None)))
_are_scalars = _SCALARS.issuperset
_are_texts = frozenset((str,)).issuperset


def _strict_encoder() -> _Encoder:
    """`json.dumps` builds CPython's encoder anew for each value, which costs more than a short value does."""
    usual = json.JSONEncoder(separators=(",", ":"), check_circular=False, allow_nan=False)
    try:
        make, quote = vars(json.encoder)["c_make_encoder"], json.encoder.encode_basestring_ascii
        encoder: _Encoder = make(None, usual.default, quote, None, ":", ",", False, False, False)
    except (KeyError, TypeError):  # it is not public, so another Python may differ
        return lambda value, indent: usual.iterencode(value)
    return encoder


_pieces = _strict_encoder()


def short_json(value: Any) -> str | None:
    """None if the value is large, or holds anything that JSON does not."""
    try:
        if _room_after(value, _MOST_ITEMS) < 0:
            return None
        text = "".join(_pieces(value, 0))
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
