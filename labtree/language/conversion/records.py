"""Makes a dataclass, a named tuple or a TypedDict from a mapping of its fields or a list of them."""

from __future__ import annotations

import dataclasses
import inspect
import typing
from collections.abc import Callable, Mapping
from typing import Any

from labtree.language.conversion.mismatch import Converter, Mismatch, has_unknown_part, part
from labtree.language.problems import a_or_an, hint


def is_record(kind: type) -> bool:
    return dataclasses.is_dataclass(kind) or hasattr(kind, "_fields") or typing.is_typeddict(kind)


def to_record(kind: type, value: Any, converter: Callable[[Any], Converter]) -> Any:
    """`converter` gives the converter for a field's annotation."""
    names, required = _fields(kind)
    expected = f"{a_or_an(kind.__name__)} {{{', '.join(names)}}}"
    if isinstance(value, Mapping):
        given = value
    elif isinstance(value, (list, tuple)) and len(value) <= len(names):
        given = dict(zip(names, value, strict=False))
    else:
        raise Mismatch(expected, value)
    for name in given:
        if name not in names:
            raise Mismatch(expected, value, f" There is no field '{name}'.{hint(str(name), names)}")
    for name in required:
        if name not in given:
            raise Mismatch(expected, value, f" It lacks '{name}'.")
    try:
        hints = typing.get_type_hints(kind, include_extras=True)
    except NameError:
        hints = {}
    fields = {name: part(f".{name}", converter(hints.get(name, Any)), item) for name, item in given.items()}
    if typing.is_typeddict(kind) and all(fields[name] is item for name, item in given.items()):
        return given  # the same object, so that a leaf can change it
    try:
        return fields if has_unknown_part(fields) else kind(**fields)
    except Exception as error:  # the class's own checks
        raise Mismatch(expected, value, f" {error}".rstrip()) from None


def _fields(kind: Any) -> tuple[list[str], list[str]]:
    """All of them in order, and those without a default."""
    if typing.is_typeddict(kind):
        # Where annotations are kept as text, `__required_keys__` overlooks NotRequired.
        optional = [name for name, written in kind.__annotations__.items() if "NotRequired[" in str(written)]
        return list(kind.__annotations__), sorted(kind.__required_keys__.difference(optional))
    parameters = inspect.signature(kind).parameters
    return list(parameters), [name for name, each in parameters.items() if each.default is each.empty]
