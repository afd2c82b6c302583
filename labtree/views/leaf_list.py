"""A leaf as `labtree leaves` describes it."""

from __future__ import annotations

import enum
import types
import typing
from typing import Annotated, Any, Literal

from labtree.language.problems import shown
from labtree.language.signatures import LeafKind, LeafType, Parameter
from labtree.leaf import DurationMark, Range


def described(leaf: LeafType) -> str:
    signature = leaf.signature
    arguments = [*map(_argument, signature.arguments.values()), *["…"] * bool(signature.extra)]
    lines = [f"{leaf.name}({', '.join(arguments)})  [{leaf.kind.value}]"]
    lines += leaf.documentation.splitlines()[:1]
    if signature.devices:
        lines.append(f"devices: {', '.join(map(_argument, signature.devices.values()))}")
    if leaf.false_code:
        lines.append(f"when false: {leaf.false_code}")
    if leaf.kind is not LeafKind.CONDITION:
        lines.append(f"fails with: {_codes(leaf)}")
    elif leaf.fails:
        lines.append(f"when it cannot tell: {_codes(leaf)}")
    return "\n    ".join(lines)


def _codes(leaf: LeafType) -> str:
    if leaf.kind is LeafKind.STOCK:
        return "FAILED"
    if leaf.codes_of_call:
        return "codes that depend on its arguments"
    return "undeclared codes" if leaf.fails is None else ", ".join(leaf.fails) or "nothing"


def _argument(parameter: Parameter) -> str:
    kind = "" if parameter.annotation is Any else f": {_type_name(parameter.annotation)}"
    return f"{parameter.name}{kind}{'' if parameter.is_required else f' = {_literal(parameter.default)}'}"


def _literal(value: Any) -> str:
    return shown(value.name if isinstance(value, enum.Enum) else value)


def _type_name(annotation: Any) -> str:
    origin, parts = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Annotated:
        base = "duration" if any(mark is DurationMark for mark in parts) else _type_name(parts[0])
        return base + "".join(_bounds(mark) for mark in parts if isinstance(mark, Range))
    if origin in (typing.Union, types.UnionType):
        return " | ".join(map(_type_name, parts))
    if origin is Literal:
        return " | ".join(map(_literal, parts))
    if isinstance(annotation, enum.EnumMeta):
        return " | ".join(map(_literal, annotation))
    if origin is not None and parts:
        return f"{_type_name(origin)}[{', '.join(map(_type_name, parts))}]"
    special = {type(None): "null", ...: "..."}
    return next((name for thing, name in special.items() if annotation is thing), None) or str(
        getattr(annotation, "__name__", annotation)
    )


def _bounds(bounds: Range) -> str:
    low = "" if bounds.min is None else f" from {bounds.min:g}"
    return low + ("" if bounds.max is None else f" up to {bounds.max:g}")
