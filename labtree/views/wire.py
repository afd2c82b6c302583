"""Events as JSON data and back, for the journal and for viewers in another process.

An event is a list: its class's name, then its fields in order. Users' values are summarised when large.
"""

from __future__ import annotations

import base64
import typing
from collections.abc import Callable
from typing import Any

from labtree import events
from labtree.failure import Failure, amended
from labtree.plain import plain
from labtree.result import Recovery, Result

_MOST_ITEMS = 200
_MOST_TELEMETRY_ITEMS = 5000
_MOST_TELEMETRY_BYTES = 256 * 1024
_FAILURE_FIELDS = ("fatal", "node", "path", "file", "line", "tried", "traceback")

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
        event: events.Event = kind(*fields[1:])
    except (LookupError, TypeError, AttributeError) as error:
        raise ValueError(f"this is no event: {str(row)[:80]}") from error
    return event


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


def _failure(failure: Failure | None) -> dict[str, Any] | None:
    if failure is None:
        return None
    fields = {name: getattr(failure, name) for name in ("code", "message", *_FAILURE_FIELDS)}
    return fields | {"data": _value(failure.data), "cause": _failure(failure.cause)}


def _restored_failure(fields: dict[str, Any] | None) -> Failure | None:
    if fields is None:
        return None
    rest = {name: fields[name] for name in _FAILURE_FIELDS} | {"tried": tuple(fields["tried"])}
    failure = Failure(fields["code"], fields["message"], fields["data"])
    return amended(failure, **rest, cause=_restored_failure(fields["cause"]))


def _result(result: Result | None) -> dict[str, Any] | None:
    if result is None:
        return None
    return vars(result) | {
        "vars": _values(result.vars),
        "metrics": plain(result.metrics),
        "failure": _failure(result.failure),
        "other_failures": [_failure(other) for other in result.other_failures],
    }


def _restored_result(fields: dict[str, Any] | None) -> Result | None:
    if fields is None:
        return None
    restored = {
        "metrics": {name: float("nan") if each is None else each for name, each in fields["metrics"].items()},
        "failure": _restored_failure(fields["failure"]),
        "other_failures": tuple(map(_restored_failure, fields["other_failures"])),
        "recoveries": tuple(Recovery(*recovery) for recovery in fields["recoveries"]),
    }
    return Result(**(fields | restored))


def _same(value: Any) -> Any:
    return value


_Both = tuple[Callable[[Any], Any], Callable[[Any], Any]]
_BY_FIELD: dict[str, _Both] = {
    "failure": (_failure, _restored_failure),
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
