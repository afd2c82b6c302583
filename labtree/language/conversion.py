"""Checks values against type annotations and converts them: a list to a tuple, `2s` to seconds."""

from __future__ import annotations

import dataclasses
import enum
import inspect
import math
import numbers
import re
import types
import typing
from collections import abc
from collections.abc import Callable
from pathlib import PurePath
from typing import Annotated, Any, Literal

from labtree.failure import is_code
from labtree.language.problems import hint, shown
from labtree.leaf import DurationMark, Range

Converter = Callable[[Any], Any]

_DURATION = re.compile(r"\s*((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)\s*(ms|s|min|h)?\s*")
_UNITS = {"ms": (1, 1000), "s": (1, 1), None: (1, 1), "min": (60, 1), "h": (3600, 1)}
_BOOLEAN_WORDS = {"yes": True, "on": True, "true": True, "no": False, "off": False, "false": False}
_LISTS = (list, abc.Sequence, abc.MutableSequence, abc.Collection, abc.Iterable)
_SETS = {set: set, frozenset: frozenset, abc.Set: frozenset, abc.MutableSet: set}
_MAPPINGS = (dict, abc.Mapping, abc.MutableMapping)


class Mismatch(Exception):
    """A value of the wrong type or out of range."""

    def __init__(self, expected: str, value: object, advice: str = "") -> None:
        super().__init__(expected, value)
        self.expected = expected
        self.value = value
        self.advice = advice
        self.inside = ""  # such as [2].x

    def about(self, what: str) -> str:
        return f"{what}{self.inside} must be {self.expected}, but it is {shown(self.value)}.{self.advice}"


def to_duration(value: Any) -> float:
    seconds = math.nan
    if _is_number(value):
        seconds = _to_float(value)
    elif isinstance(value, str) and (match := _DURATION.fullmatch(value)):
        times, divisor = _UNITS[match[2]]
        seconds = float(match[1]) * times / divisor
    if not 0 <= seconds < math.inf:
        raise Mismatch("a duration such as 500ms, 2s, 1.5min or 1h", value)
    return seconds


def to_code(value: Any) -> str:
    code = value.value if isinstance(value, enum.Enum) else value
    if not is_code(code):
        raise Mismatch("an UPPER_SNAKE failure code", value)
    return str(code)


def to_items(value: Any) -> list[Any]:
    if isinstance(value, (str, bytes)) or not isinstance(value, abc.Iterable):
        raise Mismatch("a list", value)
    if isinstance(value, abc.Iterator):
        raise Mismatch("a list", value, " An iterator may never end: return a list from the leaf.")
    # Sorted, because a set's own order differs from run to run.
    return sorted(value, key=repr) if isinstance(value, (set, frozenset)) else list(value)


def converter(annotation: Any) -> Converter:
    """A function that returns a value as `annotation` wants it, or raises `Mismatch`."""
    origin, arguments = typing.get_origin(annotation) or annotation, typing.get_args(annotation)
    if origin is Annotated:
        return _annotated(arguments[0], arguments[1:])
    if origin in (typing.Union, types.UnionType):
        return _union(arguments)
    if origin is Literal:
        return _choice([(choice, choice) for choice in arguments])
    if origin is None or origin is type(None):
        return _choice([(None, None)])
    if (meant := getattr(origin, "__supertype__", None) or getattr(origin, "__value__", None)) is not None:
        return lambda value: converter(meant)(value)  # a NewType, or an alias that may refer to itself
    if origin is Any or origin is inspect.Parameter.empty or not isinstance(origin, type):
        return _unchanged
    if origin in _SCALARS:
        return _SCALARS[origin]
    if origin is tuple:
        return _tuple(arguments)
    if origin in _LISTS or origin in _SETS:
        return _collection(_SETS.get(origin, list), arguments[0] if arguments else Any)
    if origin in _MAPPINGS:
        return _mapping(*(arguments or (Any, Any)))
    return _instance(origin)


def wants_text(annotation: Any) -> bool:
    """Whether all that it holds is text, so that `007` must not pass through the number 7."""
    parts = [part for part in typing.get_args(annotation) if part not in (type(None), ...)]
    if typing.get_origin(annotation) is Annotated:
        parts = parts[:1]
    if parts:
        return all(map(wants_text, parts))
    return annotation is str or (isinstance(annotation, type) and issubclass(annotation, PurePath))


def _unchanged(value: Any) -> Any:
    return value


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) or (isinstance(value, numbers.Real) and not isinstance(value, bool))


def _to_float(value: Any) -> float:
    try:
        if _is_number(value):
            return float(value)
    except OverflowError:
        pass
    raise Mismatch("a number", value)


def _to_int(value: Any) -> int:
    if _is_number(value) and (isinstance(value, numbers.Integral) or float(value).is_integer()):
        return int(value)
    raise Mismatch("a whole number", value)


def to_bool(value: Any) -> bool:
    if isinstance(value, bool) or type(value).__name__ in ("bool", "bool_"):  # also numpy's
        return bool(value)
    if isinstance(value, str) and value.lower() in _BOOLEAN_WORDS:
        return _BOOLEAN_WORDS[value.lower()]
    raise Mismatch("true or false", value)


def _to_str(value: Any) -> str:
    if isinstance(value, str):
        return value
    if _is_number(value) or isinstance(value, PurePath):
        return str(value)
    raise Mismatch("text", value)


_SCALARS: dict[type, Converter] = {float: _to_float, int: _to_int, bool: to_bool, str: _to_str}


def _annotated(base: Any, marks: tuple[Any, ...]) -> Converter:
    convert = to_duration if any(mark is DurationMark for mark in marks) else converter(base)
    ranges = [mark for mark in marks if isinstance(mark, Range)]

    def within_range(value: Any) -> Any:
        number = convert(value)
        for bounds in ranges if number is not None else ():
            if bounds.min is not None and not number >= bounds.min:
                raise Mismatch(f"at least {bounds.min}", value)
            if bounds.max is not None and not number <= bounds.max:
                raise Mismatch(f"at most {bounds.max}", value)
        return number

    return within_range if ranges else convert


def _union(options: tuple[Any, ...]) -> Converter:
    converters = [converter(option) for option in options]

    def first_that_fits(value: Any) -> Any:
        if type(value) in options and not isinstance(value, (list, dict, str)):
            return value
        mismatches = []
        for convert in converters:
            try:
                converted = convert(value)
            except Mismatch as mismatch:
                mismatches.append(mismatch)
            else:  # `bool | str` takes "no" as the text it is
                return value if isinstance(converted, bool) and str in options else converted
        for deeper in mismatches:
            if deeper.inside:
                raise deeper
        raise Mismatch(" or ".join(each.expected for each in mismatches), value)

    return first_that_fits


def _choice(meanings: list[tuple[Any, Any]]) -> Converter:
    spellings = list(dict.fromkeys(shown(spelling) for spelling, _ in meanings))
    expected = spellings[0] if len(spellings) == 1 else f"one of {', '.join(spellings)}"

    def choose(value: Any) -> Any:
        if value is None or isinstance(value, (str, numbers.Real, enum.Enum)):
            for spelling, meaning in meanings:
                if value == spelling and isinstance(value, bool) == isinstance(spelling, bool):
                    return meaning
        raise Mismatch(expected, value)

    return choose


def _inside(place: str, convert: Converter, value: Any) -> Any:
    try:
        return convert(value)
    except Mismatch as mismatch:
        mismatch.inside = place + mismatch.inside
        raise


def _collection(build: Callable[[Any], Any], item_type: Any) -> Converter:
    convert = converter(item_type)

    def convert_each(value: Any) -> Any:
        if isinstance(value, abc.Mapping):
            raise Mismatch("a list", value)
        items = to_items(value)
        converted = [_inside(f"[{index}]", convert, item) for index, item in enumerate(items)]
        # A list that needs no conversion stays the same object, so that a leaf can add to it.
        if type(value) is build and all(old is new for old, new in zip(items, converted, strict=True)):
            return value
        return build(converted)

    return convert_each


def _tuple(item_types: tuple[Any, ...]) -> Converter:
    if not item_types or item_types[-1] is ...:
        return _collection(tuple, item_types[0] if item_types else Any)
    converters = [converter(item_type) for item_type in item_types]

    def convert_each(value: Any) -> tuple[Any, ...]:
        is_list = isinstance(value, abc.Collection) and not isinstance(value, (str, bytes, abc.Mapping))
        if not is_list or len(value) != len(converters):
            raise Mismatch(f"a list of {len(converters)}", value)
        return tuple(_inside(f"[{index}]", converters[index], item) for index, item in enumerate(value))

    return convert_each


def _mapping(key_type: Any, value_type: Any) -> Converter:
    convert_key, convert_value = converter(key_type), converter(value_type)

    def convert_each(value: Any) -> Any:
        if not isinstance(value, abc.Mapping):
            raise Mismatch("a mapping", value)
        converted = {
            _inside("'s key", convert_key, key): _inside(f".{key}", convert_value, item)
            for key, item in value.items()
        }
        unchanged = all(key in value and value[key] is item for key, item in converted.items())
        return value if unchanged else converted

    return convert_each


def _instance(kind: type) -> Converter:
    if issubclass(kind, enum.Enum):
        by_text = _choice([(m.value, m) for m in kind] + [(m.name, m) for m in kind])
        return lambda value: value if isinstance(value, kind) else by_text(value)
    if issubclass(kind, PurePath):
        return lambda value: kind(_to_str(value))
    if typing.is_typeddict(kind):
        return _mapping(Any, Any)
    if getattr(kind, "_is_protocol", False):
        return _unchanged
    is_record = dataclasses.is_dataclass(kind) or hasattr(kind, "_fields")

    def convert(value: Any) -> Any:
        if isinstance(value, kind):
            return value
        if is_record and isinstance(value, (abc.Mapping, list, tuple)):
            return _record(kind, value)
        if kind.__name__ == "ndarray" and isinstance(value, (list, tuple)):
            return _array(kind, value)
        raise Mismatch(f"a {kind.__name__}", value)

    return convert


def _array(kind: type, value: Any) -> Any:
    numpy: Any = inspect.getmodule(kind)
    try:
        array = numpy.array(value)
    except ValueError:
        raise Mismatch("rows of equal length", value) from None
    if array.dtype.kind not in "biuf":
        raise Mismatch("a list of numbers", value)
    return array


def _record(kind: type, value: Any) -> Any:
    """A dataclass or named tuple, from a mapping of its fields or a list of them in order."""
    names = list(inspect.signature(kind).parameters)
    expected = f"a {kind.__name__} {{{', '.join(names)}}}"
    if not isinstance(value, abc.Mapping) and len(value) > len(names):
        raise Mismatch(expected, value)
    given = value if isinstance(value, abc.Mapping) else dict(zip(names, value, strict=False))
    for name in given:
        if name not in names:
            raise Mismatch(expected, value, f" It has no '{name}'.{hint(str(name), names)}")
    try:
        hints = typing.get_type_hints(kind, include_extras=True)
    except NameError:
        hints = {}
    fields = {
        name: _inside(f".{name}", converter(hints.get(name, Any)), item) for name, item in given.items()
    }
    try:
        return kind(**fields)
    except (TypeError, ValueError) as error:
        raise Mismatch(expected, value, f" {error}") from None
