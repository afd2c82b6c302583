"""The schemas of values: what `conversion` accepts for each type annotation."""

from __future__ import annotations

import dataclasses
import enum
import inspect
import math
import types
import typing
from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePath
from typing import Annotated, Any, Literal

from labtree.language.signatures import Parameter
from labtree.leaf import DurationMark, Range

Schema = dict[str, Any]

_DEEPEST = 6  # a type may refer to itself
_DURATION = r"^\s*[0-9.]+([eE][-+]?[0-9]+)?\s*(ms|s|min|h)?\s*$"
_TRUE_OR_FALSE = "^([yY][eE][sS]|[nN][oO]|[oO][nN]|[oO][fF][fF]|[tT][rR][uU][eE]|[fF][aA][lL][sS][eE])$"


def named(definition: str) -> Schema:
    return {"$ref": f"#/definitions/{definition}"}


def either(*options: Schema) -> Schema:
    return {"anyOf": list(options)}


def described(schema: Schema, description: str) -> Schema:
    """Draft 7 ignores all that stands beside a `$ref`."""
    if not description:
        return schema
    return {"description": description, **({"allOf": [schema]} if "$ref" in schema else schema)}


def fields(properties: Mapping[str, Schema], required: Iterable[str] = (), others: Any = False) -> Schema:
    needed = {"required": list(required)} if required else {}
    return {"type": "object", "properties": dict(properties), **needed, "additionalProperties": others}


def list_of(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def one_or_many(item: Schema) -> Schema:
    return either(item, list_of(item))


def mapping_of(value: Schema) -> Schema:
    """It may be empty."""
    return {"type": ["object", "null"], "additionalProperties": value}


def or_reference(*options: Schema) -> Schema:
    return either(*options, named("reference"))


NULL: Schema = {"type": "null"}
TEXT: Schema = {"type": ["string", "number", "boolean"]}  # YAML's reading of 007 or true is undone
DEFINITIONS: dict[str, Schema] = {
    "reference": {"type": "string", "pattern": r"\$"},
    "duration": either({"type": "number", "minimum": 0}, {"type": "string", "pattern": _DURATION}),
    "bool": either({"type": "boolean"}, {"type": "string", "pattern": _TRUE_OR_FALSE}),
}
_SCALARS: dict[Any, Schema] = {
    float: {"type": "number"},
    int: {"type": "integer"},
    bool: named("bool"),
    str: TEXT,
    type(None): NULL,
    None: NULL,
}


def of_parameter(parameter: Parameter) -> Schema:
    schema = of_type(parameter.annotation)
    default = parameter.default.name if isinstance(parameter.default, enum.Enum) else parameter.default
    return {**schema, "default": default} if default is not None and _is_json(default) else schema


def of_type(annotation: Any, depth: int = 0) -> Schema:
    """A value of that type, or a reference in its place."""
    written = _written(annotation, depth + 1) if depth < _DEEPEST else {}
    return or_reference(*(written["anyOf"] if list(written) == ["anyOf"] else [written])) if written else {}


def _written(annotation: Any, depth: int) -> Schema:
    origin, parts = typing.get_origin(annotation) or annotation, typing.get_args(annotation)
    if origin is Annotated:
        return _annotated(parts[0], parts[1:], depth)
    if origin in (typing.Union, types.UnionType):
        options = [_written(part, depth) for part in parts]
        return either(*options) if all(options) else {}
    if origin is Literal:
        return {"enum": [part for part in parts if _is_json(part)]} if any(map(_is_json, parts)) else {}
    if origin is not None and (origin is Any or not isinstance(origin, type)):
        return {}
    if origin in _SCALARS:
        return _SCALARS[origin]
    if origin is tuple and parts and parts[-1] is not ...:
        items = [of_type(part, depth) for part in parts]
        return {"type": "array", "items": items, "minItems": len(items), "maxItems": len(items)}
    if origin in (tuple, list, set, frozenset, Sequence, Iterable):
        return list_of(of_type(parts[0], depth) if parts else {})
    if origin in (dict, Mapping):
        return {"type": "object", "additionalProperties": of_type(parts[-1], depth) if parts else {}}
    return _instance(origin, depth)


def _annotated(base: Any, marks: tuple[Any, ...], depth: int) -> Schema:
    schema = named("duration") if any(mark is DurationMark for mark in marks) else _written(base, depth)
    bounds = {
        keyword: bound
        for mark in marks
        if isinstance(mark, Range)
        for keyword, bound in (("minimum", mark.min), ("maximum", mark.max))
        if bound is not None and _is_json(bound)
    }
    return {**({"allOf": [schema]} if "$ref" in schema else schema), **bounds} if bounds else schema


def _instance(kind: Any, depth: int) -> Schema:
    if issubclass(kind, enum.Enum):
        spellings = [each for member in kind for each in (member.value, member.name) if _is_json(each)]
        return {"enum": list(dict.fromkeys(spellings))}
    if issubclass(kind, PurePath):
        return TEXT
    if not (dataclasses.is_dataclass(kind) or hasattr(kind, "_fields")):
        return {}
    try:
        hints = typing.get_type_hints(kind, include_extras=True)
    except NameError:
        hints = {}
    parameters = inspect.signature(kind).parameters
    by_name = {name: of_type(hints.get(name, Any), depth) for name in parameters}
    required = [name for name, parameter in parameters.items() if parameter.default is parameter.empty]
    in_order: Schema = {
        "items": list(by_name.values()) or {},
        "minItems": len(required),
        "maxItems": len(by_name),
    }
    return either(fields(by_name, required), {"type": "array", **in_order})


def _is_json(value: Any) -> bool:
    return value is None or type(value) in (str, int, bool) or (type(value) is float and math.isfinite(value))
