"""Converts lists, sets, tuples, mappings and arrays, given the converters of their parts."""

from __future__ import annotations

import inspect
from collections import abc
from collections.abc import Callable
from typing import Any

from labtree.language.conversion.mismatch import Converter, Mismatch, has_unknown_part, part


def to_items(value: Any) -> list[Any]:
    if isinstance(value, (str, bytes)) or not isinstance(value, abc.Iterable):
        raise Mismatch("a list", value, " Write [a, b] or $(range(n)).")
    if isinstance(value, abc.Iterator):
        raise Mismatch("a list", value, " An iterator may never end: return a list from the leaf.")
    # Sorted, because a set's own order differs from run to run.
    return sorted(value, key=repr) if isinstance(value, (set, frozenset)) else list(value)


def collection_of(build: Callable[[Any], Any], convert: Converter) -> Converter:
    def convert_each(value: Any) -> Any:
        if isinstance(value, abc.Mapping):
            raise Mismatch("a list", value)
        items = to_items(value)
        converted = [part(f"[{index}]", convert, item) for index, item in enumerate(items)]
        # A list that needs no conversion stays the same object, so that a leaf can add to it.
        if type(value) is build and all(old is new for old, new in zip(items, converted, strict=True)):
            return value
        return build(converted)

    return convert_each


def tuple_of(converters: list[Converter]) -> Converter:
    def convert_each(value: Any) -> tuple[Any, ...]:
        is_list = isinstance(value, abc.Collection) and not isinstance(value, (str, bytes, abc.Mapping))
        if not is_list or len(value) != len(converters):
            raise Mismatch(
                f"a list of {len(converters)}", value, "" if is_list else " A list is written [a, b]."
            )
        return tuple(part(f"[{index}]", converters[index], item) for index, item in enumerate(value))

    return convert_each


def mapping_of(convert_key: Converter, convert_value: Converter) -> Converter:
    def convert_each(value: Any) -> Any:
        if not isinstance(value, abc.Mapping):
            raise Mismatch("a mapping", value)
        converted = {
            part("'s key", convert_key, key): part(f".{key}", convert_value, item)
            for key, item in value.items()
        }
        unchanged = all(key in value and value[key] is item for key, item in converted.items())
        return value if unchanged else converted

    return convert_each


def to_array(kind: type, value: Any) -> Any:
    if has_unknown_part(value):
        return value
    numpy: Any = inspect.getmodule(kind)
    try:
        array = numpy.array(value)
    except ValueError:
        raise Mismatch("rows of equal length", value) from None
    if array.dtype.kind not in "biuf":
        raise Mismatch("a list of numbers", value)
    return array
