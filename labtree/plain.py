"""Turns any value into data that strict JSON can hold."""

from __future__ import annotations

import dataclasses
import enum
import math
from collections import deque
from collections.abc import Callable, Mapping
from itertools import islice
from pathlib import PurePath
from typing import Any

from labtree.failure import Failure

OfBytes = Callable[[bytes], Any]

_DEPTH = 40
_LARGEST_INT = 10**300  # Python refuses to write or read one with thousands of digits
_CHARACTERS_PER_ITEM = 20


def plain(value: Any, most_items: int | None = None, of_bytes: OfBytes | None = None) -> Any:
    """With `most_items`, what lies beyond that many items is summarised. NaN and infinity become None."""
    kind = type(value)
    if value is None or kind is bool or (kind is int and -_LARGEST_INT < value < _LARGEST_INT):
        return value
    return _Converter(math.inf if most_items is None else most_items, of_bytes).convert(value)


class _Converter:
    def __init__(self, most_items: float, of_bytes: OfBytes | None) -> None:
        self._of_bytes = of_bytes
        self._room = most_items
        self._longest_text = most_items * _CHARACTERS_PER_ITEM
        self._above: list[int] = []

    def convert(self, value: Any) -> Any:
        kind = type(value)
        if kind is int:
            return value if -_LARGEST_INT < value < _LARGEST_INT else f"<int of {value.bit_length()} bits>"
        if value is None or kind is bool:
            return value
        if kind is float:
            return value if math.isfinite(value) else None
        if kind is str:
            return value if len(value) <= self._longest_text else f"{value[: int(self._longest_text)]}…"
        if id(value) in self._above or len(self._above) > _DEPTH:
            return "…"
        self._above.append(id(value))
        try:
            if kind is dict:
                return self._mapping(value)
            return self._items(value) if kind is list or kind is tuple else self._compound(value)
        except Exception:  # a user's object may raise anything, or be changing on another thread
            return f"<{kind.__name__}>"
        finally:
            self._above.pop()

    def _compound(self, value: Any) -> Any:
        if isinstance(value, Failure):
            return self._failure(value)
        if isinstance(value, enum.Enum):
            return value.value if isinstance(value.value, str) else value.name
        if isinstance(value, Mapping):
            return self._mapping(value)
        if isinstance(value, (list, tuple, deque, range)):
            return self._items(value)
        if isinstance(value, (set, frozenset)):
            return self._items(sorted(value, key=repr))
        if isinstance(value, (bytes, bytearray)):
            return self._of_bytes(bytes(value)) if self._of_bytes else f"<{len(value)} bytes>"
        if hasattr(value, "tolist") and hasattr(value, "shape"):
            if value.size > max(self._room, 1):
                return f"<{value.dtype} array {'×'.join(map(str, value.shape))}>"
            return self.convert(value.tolist())
        if dataclasses.is_dataclass(value) and not isinstance(value, type):
            names = [field.name for field in dataclasses.fields(value) if field.name[0] != "_"]
            return self._mapping({name: getattr(value, name) for name in names})
        for base in (int, float):
            if isinstance(value, base):
                return self.convert(base(value))
        if isinstance(value, (str, PurePath)):
            return self.convert(str(value))
        # The default repr holds an address, which would make equal runs differ.
        has_own_text = any({"__repr__", "__str__"} & vars(base).keys() for base in type(value).__mro__[:-1])
        return self.convert(str(value)) if has_own_text else f"<{type(value).__name__}>"

    def _take(self, wanted: int) -> int:
        taken = int(min(wanted, self._room))
        self._room -= taken
        return taken

    def _items(self, items: Any) -> list[Any]:
        taken = self._take(len(items))
        converted = list(islice(items, taken))
        if not _are_small_ints(converted):
            converted = list(map(self.convert, converted))
        return converted if taken == len(items) else [*converted, f"… {len(items) - taken} more"]

    def _mapping(self, mapping: Mapping[Any, Any]) -> dict[str, Any]:
        taken = self._take(len(mapping))
        converted = {
            key if type(key) is str else str(self.convert(key)): self.convert(item)
            for key, item in islice(mapping.items(), taken)
        }
        return converted if taken == len(mapping) else {**converted, "…": f"{len(mapping) - taken} more"}

    def _failure(self, failure: Failure) -> dict[str, Any]:
        always = ("code", "message", "path", "file", "line", "cause")
        fields = {name: self.convert(getattr(failure, name)) for name in always}
        if failure.data is not None:
            fields["data"] = self.convert(failure.data)
        if failure.traceback:
            fields["traceback"] = failure.traceback
        return fields


def _are_small_ints(items: list[Any]) -> bool:
    """Such a list needs no call for each item."""
    return len(items) > 8 and set(map(type, items)) == {int} and sum(map(abs, items)) < _LARGEST_INT
