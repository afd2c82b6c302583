"""Events as JSON data and back, for the journal and for viewers in another process.

An event is a list: its class's name, then its fields in order. Users' values are summarised when large.
"""

from __future__ import annotations

import base64
import math
import types
import typing
from collections.abc import Callable
from functools import cache
from typing import Any

from labtree import events
from labtree.failure import Failure
from labtree.plain import plain
from labtree.result import Recovery, Result

_MOST_ITEMS = 200
_MOST_TELEMETRY_ITEMS = 5000
_MOST_TELEMETRY_BYTES = 256 * 1024

_NONE = type(None)
_FAILURE_TYPES: dict[str, tuple[type, ...]] = {
    "code": (str,),
    "message": (str,),
    "fatal": (bool,),
    "node": (int, _NONE),
    "path": (str,),
    "file": (str,),
    "line": (int,),
    "tried": (list, tuple),
    "traceback": (str, _NONE),
}
FAILURE_FIELDS = tuple(_FAILURE_TYPES)
"""All but `data` and `cause`."""

_CLASSES: dict[str, Any] = {kind.__name__: kind for kind in typing.get_args(events.Event)}


def encode(event: events.Event) -> list[Any]:
    kind = type(event)
    row = [kind.__name__, *event]
    for position, (convert, _) in _CONVERTED[kind]:
        row[position] = convert(row[position])
    return row


def decode(row: list[Any]) -> events.Event:
    """Users' values stay as `encode` left them. Raises `ValueError` for anything that is no event."""
    try:
        kind, fields = _CLASSES[row[0]], list(row)
        for position, (_, restore) in _CONVERTED[kind]:
            fields[position] = restore(fields[position])
        event: events.Event = checked(kind(*fields[1:]))
    except (LookupError, TypeError, AttributeError, ValueError, RecursionError) as error:
        raise ValueError(f"this is no event: {str(plain(row, 8))[:80]}") from error
    return event


@cache
def field_types(kind: type) -> dict[str, tuple[type, ...]]:
    """The classes that each field of a named tuple or dataclass may have."""
    return {name: _classes(hint) for name, hint in typing.get_type_hints(kind).items()}


def checked(record: Any) -> Any:
    """Raises `TypeError` if a field of the named tuple or dataclass is not of its declared class."""
    kind: type = type(record)
    for name, classes in field_types(kind).items():
        if not isinstance(getattr(record, name), classes):
            raise TypeError(f"{name} has the wrong type")
    return record


def _classes(hint: Any) -> tuple[type, ...]:
    origin = typing.get_origin(hint)
    if origin in (typing.Union, types.UnionType):
        return tuple(each for option in typing.get_args(hint) for each in _classes(option))
    if origin is typing.Literal:
        return (str,)
    return (float, int) if hint is float else (object,) if hint is Any else (origin or hint,)


def _value(value: Any) -> Any:
    return plain(value, _MOST_ITEMS)


def _values(values: dict[str, Any]) -> dict[str, Any]:
    return {name: _value(value) for name, value in values.items()}


def _telemetry(value: Any) -> Any:
    return plain(value, _MOST_TELEMETRY_ITEMS, _bytes)


def _bytes(data: bytes) -> Any:
    """Such as a camera's JPEG."""
    is_small = len(data) <= _MOST_TELEMETRY_BYTES
    return {"base64": base64.b64encode(data).decode()} if is_small else f"<{len(data)} bytes>"


def encode_failure(failure: Failure | None) -> dict[str, Any] | None:
    if failure is None:
        return None
    fields = {name: getattr(failure, name) for name in FAILURE_FIELDS}
    return fields | {
        "fatal": bool(failure.fatal),
        "data": _value(failure.data),
        "cause": encode_failure(failure.cause),
    }


def _restored_failure(fields: dict[str, Any] | None) -> Failure | None:
    if fields is None:
        return None
    failure = Failure(fields["code"], fields["message"], fields["data"])
    for name, classes in _FAILURE_TYPES.items():
        if not isinstance(fields[name], classes):
            raise TypeError(f"{name} has the wrong type")
        setattr(failure, name, fields[name])
    failure.tried, failure.cause = tuple(map(str, failure.tried)), _restored_failure(fields["cause"])
    return failure


def _result(result: Result | None) -> dict[str, Any] | None:
    if result is None:
        return None
    return vars(result) | {
        "vars": _values(result.vars),
        "metrics": plain(result.metrics),
        "failure": encode_failure(result.failure),
        "other_failures": [encode_failure(other) for other in result.other_failures],
    }


def _restored_result(fields: dict[str, Any] | None) -> Any:
    if fields is None:
        return None
    restored: dict[str, Any] = {
        "metrics": {name: _number(each) for name, each in fields["metrics"].items()},
        "failure": _restored_failure(fields["failure"]),
        "other_failures": tuple(map(_restored_failure, fields["other_failures"])),
        "recoveries": tuple(checked(Recovery(*recovery)) for recovery in fields["recoveries"]),
    }
    return checked(Result(**(fields | restored)))


def _number(value: Any) -> float:
    return value if isinstance(value, (int, float)) else math.nan


def _same(value: Any) -> Any:
    return value


_Both = tuple[Callable[[Any], Any], Callable[[Any], Any]]
_BY_FIELD: dict[str, _Both] = {
    "failure": (encode_failure, _restored_failure),
    "result": (_result, _restored_result),
    "value": (_value, _same),
    "arguments": (_values, _same),
    "variables": (_values, _same),
    "questions": (lambda asked: [encode(each) for each in asked], lambda rows: tuple(map(decode, rows))),
    **dict.fromkeys(("choices", "running", "held", "breakpoints"), (list, tuple)),
}
_CONVERTED: dict[type, list[tuple[int, _Both]]] = {
    kind: [(position, _BY_FIELD[name]) for position, name in enumerate(kind._fields, 1) if name in _BY_FIELD]
    for kind in _CLASSES.values()
} | {events.Telemetry: [(4, (_telemetry, _same))]}
