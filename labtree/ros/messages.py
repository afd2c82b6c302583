"""Plain mappings to ROS messages and back, the same way on both versions.

Every value is checked here, because ROS 1 checks only while it sends and ROS 2 by default not at all.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from labtree.language.conversion import Mismatch, converter, to_bool, to_duration
from labtree.language.problems import hint
from labtree.ros.dialect import Dialect, Field

Message = dict[str, Any]

_BYTES = ("uint8", "octet")
_WHOLE_NUMBERS = {
    **{f"int{bits}": range(-(2 ** (bits - 1)), 2 ** (bits - 1)) for bits in (8, 16, 32, 64)},
    **{f"uint{bits}": range(2**bits) for bits in (8, 16, 32, 64)},
    "octet": range(256),
}
_TIME_SPELLINGS = ({"sec", "nanosec"}, {"secs", "nsecs"})
_BILLION = 10**9
_to_int, _to_float = converter(int), converter(float)


def to_message(dialect: Dialect, message_class: Any, values: Any, what: str = "message") -> Any:
    """Raises ValueError, which calls the mapping `what`. Fields left out, or `...`, keep their defaults."""
    values = {} if values is None else values
    if not isinstance(values, Mapping):
        raise ValueError(Mismatch(f"a mapping of {_listed(dialect, message_class)}", values).about(what))
    message, problems = message_class(), []
    for name, value in values.items():
        try:
            if value is not ...:
                setattr(message, name, to_field(dialect, message_class, name, value, what))
            else:
                field_of(dialect, message_class, name, what)
        except ValueError as problem:
            problems.append(str(problem))
    if problems:
        raise ValueError(" ".join(problems))
    return message


def field_of(dialect: Dialect, message_class: Any, name: str, what: str) -> Field:
    fields = dialect.fields(message_class)
    if name not in fields:
        advice = hint(str(name), fields, "Its fields are") or " It is empty."
        raise ValueError(f"{what} has no field '{name}'.{advice}")
    return fields[name]


def to_field(dialect: Dialect, message_class: Any, name: str, value: Any, what: str) -> Any:
    """`value` as the field `name` holds it."""
    field = field_of(dialect, message_class, name, what)

    def convert(item: Any, where: str) -> Any:
        if not isinstance(field.item, str):
            return to_message(dialect, field.item, {} if item is ... else item, where)
        try:
            return _primitive(dialect, message_class, field, item)
        except Mismatch as mismatch:
            raise ValueError(mismatch.about(where)) from None

    return (
        _list(field, value, f"{what}.{name}", convert) if field.is_list else convert(value, f"{what}.{name}")
    )


def to_mapping(dialect: Dialect, message: Any) -> Message:
    fields = dialect.fields(type(message)).items()
    return {name: to_plain(dialect, field, getattr(message, name)) for name, field in fields}


def to_plain(dialect: Dialect, field: Field, value: Any) -> Any:
    if field.is_list:
        if field.item in _BYTES:
            return b"".join(value) if field.item == "octet" else bytes(value)
        if hasattr(value, "tolist"):
            return value.tolist()
        item_field = Field(field.item)
        return [to_plain(dialect, item_field, item) for item in value]
    if not isinstance(field.item, str):
        return to_mapping(dialect, value)
    if field.item in ("time", "duration"):
        return dialect.seconds(value)
    return value[0] if field.item == "octet" else value


def _list(field: Field, value: Any, where: str, convert: Callable[[Any, str], Any]) -> Any:
    is_bytes = field.item in _BYTES and isinstance(value, (bytes, bytearray, memoryview))
    if not is_bytes and (isinstance(value, (str, bytes, Mapping)) or not isinstance(value, Iterable)):
        raise ValueError(Mismatch("a list", value).about(where))
    items = bytes(value) if is_bytes else list(value)
    if field.length not in (None, len(items)):
        raise ValueError(f"{where} must be a list of {field.length}, but it has {len(items)}.")
    if field.max_length is not None and len(items) > field.max_length:
        raise ValueError(f"{where} must be a list of at most {field.max_length}, but it has {len(items)}.")
    if not (is_bytes and field.item == "uint8"):  # an image is too long to check byte by byte
        items = [convert(item, f"{where}[{index}]") for index, item in enumerate(items)]
    return bytes(items) if field.item == "uint8" and field.length is None else list(items)


def _primitive(dialect: Dialect, owner: Any, field: Field, value: Any) -> Any:
    if value is ...:
        value = {"string": "", "bool": False}.get(field.item, 0)
    if field.item == "string":
        return _text(value, field.max_characters)
    if field.item == "bool":
        return to_bool(value)
    if field.item in ("time", "duration"):
        return dialect.make_time(field.item, *divmod(_nanoseconds(dialect, field.item, value), _BILLION))
    if isinstance(value, str):
        constants = dialect.constants(owner)
        if value not in constants:
            raise Mismatch(
                "a number or a constant" if constants else "a number", value, hint(value, constants)
            )
        value = constants[value]
    if field.item in _WHOLE_NUMBERS:
        number, allowed = _to_int(value), _WHOLE_NUMBERS[field.item]
        if number not in allowed:
            raise Mismatch(f"from {allowed[0]} to {allowed[-1]}", value)
        return bytes([number]) if field.item == "octet" else number
    return _to_float32(value) if field.item == "float32" else _to_float(value)


def _text(value: Any, limit: int | None) -> str:
    if not isinstance(value, str):
        raise Mismatch("text", value, " Put it in quotes.")
    if limit is not None and len(value) > limit:
        raise Mismatch(f"at most {limit} characters", value)
    return value


def _to_float32(value: Any) -> float:
    """Rounded as the wire will round it, so that it compares equal to what arrives."""
    try:
        return float(struct.unpack("<f", struct.pack("<f", _to_float(value)))[0])
    except OverflowError:
        raise Mismatch("small enough for a float32", value) from None


def _nanoseconds(dialect: Dialect, item: str, value: Any) -> int:
    if isinstance(value, Mapping):
        if not any(value.keys() <= spelling for spelling in _TIME_SPELLINGS):
            raise Mismatch("seconds, or a mapping of sec and nanosec", value)
        known = {unit: _to_int(count) for unit, count in value.items() if count is not ...}
        total = sum(count * (_BILLION if unit.startswith("sec") else 1) for unit, count in known.items())
    else:
        value = dialect.now() if item == "time" and isinstance(value, str) and value == "now" else value
        is_negative = item == "duration" and isinstance(value, (int, float)) and value < 0
        seconds = -to_duration(-value) if is_negative else to_duration(value)
        total = int(seconds) * _BILLION + round((seconds - int(seconds)) * _BILLION)
    if not (0 if item == "time" else -(2**31) * _BILLION) <= total < 2**31 * _BILLION:
        raise Mismatch(f"a {item} that ROS can hold", value)
    return int(total)


def _listed(dialect: Dialect, message_class: Any) -> str:
    return ", ".join(dialect.fields(message_class)) or "nothing"
