"""Chooses the converter for a type annotation."""

from __future__ import annotations

import enum
import inspect
import numbers
import types
import typing
from collections import abc
from pathlib import PurePath
from typing import Annotated, Any, Literal

from labtree.language.conversion.containers import collection_of, mapping_of, to_array, tuple_of
from labtree.language.conversion.mismatch import Converter, Mismatch
from labtree.language.conversion.records import is_record, to_record
from labtree.language.conversion.scalars import one_of, to_bool, to_duration, to_float, to_int, to_str
from labtree.language.problems import a_or_an
from labtree.leaf import DurationMark, Range

_SCALARS: dict[type, Converter] = {float: to_float, int: to_int, bool: to_bool, str: to_str}
_COLLECTIONS: dict[Any, type] = {
    **dict.fromkeys((list, abc.Sequence, abc.MutableSequence, abc.Collection, abc.Iterable), list),
    **dict.fromkeys((set, abc.MutableSet), set),
    **dict.fromkeys((frozenset, abc.Set), frozenset),
    tuple: tuple,
}
_MAPPINGS = (dict, abc.Mapping, abc.MutableMapping)


def converter(annotation: Any) -> Converter:
    """A function that returns a value as `annotation` wants it, or raises `Mismatch`."""
    origin, arguments = typing.get_origin(annotation) or annotation, typing.get_args(annotation)
    if origin is Annotated:
        return _annotated(arguments[0], arguments[1:])
    if origin in (typing.Union, types.UnionType):
        return _union(arguments)
    if origin is Literal:
        return one_of([(choice, choice) for choice in arguments])
    if origin is None or origin is type(None):
        return one_of([(None, None)])
    if (meant := getattr(origin, "__supertype__", None) or getattr(origin, "__value__", None)) is not None:
        return lambda value: converter(meant)(value)  # a NewType, or an alias that may refer to itself
    if origin is Any or origin is inspect.Parameter.empty or not isinstance(origin, type):
        return _unchanged
    if origin in _SCALARS:
        return _SCALARS[origin]
    if origin is tuple and arguments and arguments[-1] is not ...:
        return tuple_of([converter(argument) for argument in arguments])
    if origin in _COLLECTIONS:
        return collection_of(_COLLECTIONS[origin], converter(arguments[0] if arguments else Any))
    if origin in _MAPPINGS:
        key, item, *_ = *arguments, Any, Any
        return mapping_of(converter(key), converter(item))
    return _instance(origin)


def wants_text(annotation: Any) -> bool:
    """Whether all that it holds is text, so that `007` must not pass through the number 7."""
    parts = [part for part in typing.get_args(annotation) if part not in (type(None), ...)]
    if typing.get_origin(annotation) is Annotated:
        parts = parts[:1]
    if typing.get_origin(annotation) is Literal:
        return all(isinstance(part, str) for part in parts)
    if parts:
        return all(map(wants_text, parts))
    return annotation is str or (isinstance(annotation, type) and issubclass(annotation, PurePath))


def _unchanged(value: Any) -> Any:
    return value


def _annotated(base: Any, marks: tuple[Any, ...]) -> Converter:
    convert = to_duration if any(mark is DurationMark for mark in marks) else converter(base)
    ranges = [mark for mark in marks if isinstance(mark, Range)]

    def within_range(value: Any) -> Any:
        number = convert(value)
        if number is None:
            return None
        if not _is_comparable(number):
            raise Mismatch("a number", value)
        for bounds in ranges:
            if bounds.min is not None and not number >= bounds.min:
                raise Mismatch(f"at least {bounds.min}", value)
            if bounds.max is not None and not number <= bounds.max:
                raise Mismatch(f"at most {bounds.max}", value)
        return number

    return within_range if ranges else convert


def _is_comparable(value: Any) -> bool:
    return isinstance(value, numbers.Number) and not isinstance(value, complex)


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


def _instance(kind: type) -> Converter:
    if issubclass(kind, enum.Enum):
        by_text = one_of([(m.value, m) for m in kind] + [(m.name, m) for m in kind])
        return lambda value: value if isinstance(value, kind) else by_text(value)
    if issubclass(kind, PurePath):
        return lambda value: kind(to_str(value))
    if typing.is_typeddict(kind):
        return lambda value: to_record(kind, value, converter)
    if getattr(kind, "_is_protocol", False):
        return _unchanged

    def convert(value: Any) -> Any:
        if isinstance(value, kind):
            return value
        if is_record(kind):
            return to_record(kind, value, converter)
        if kind.__name__ == "ndarray" and isinstance(value, (list, tuple)):
            return to_array(kind, value)
        raise Mismatch(a_or_an(kind.__name__), value)

    return convert
