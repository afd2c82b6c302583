"""The schema of a node: a name, a list, or a mapping with one kind and any modifiers.

The forms are told apart by `if` and not by `anyOf`, after which an editor could only say that none fits.
"""

from __future__ import annotations

from collections.abc import Mapping

from labtree.language.keywords import KINDS, MODIFIERS
from labtree.language.schema import words
from labtree.language.schema.calls import Callee
from labtree.language.schema.values import Schema, described, fields, named


def call_definitions(callees: Mapping[str, Callee]) -> dict[str, Schema]:
    """By number, since a name may hold what a `$ref` cannot."""
    heads = [*KINDS, *callees]
    has_known_keys = {"type": "object", "propertyNames": {"enum": [*heads, *MODIFIERS, "save"]}}
    one_kind = {"if": has_known_keys, "then": {"oneOf": [{"required": [head]} for head in heads]}}
    is_other_name = {"pattern": "^[^$]", "not": {"enum": heads}}
    return {
        **{f"call-{number}": callee.arguments for number, callee in enumerate(callees.values())},
        "closed-kind": one_kind,
        "closed-bare-name": {"enum": _bare_names(callees)},
        "open-kind": {**one_kind, "else": {"propertyNames": {"not": {"enum": heads}}}},
        "open-bare-name": {"if": is_other_name, "else": named("closed-bare-name")},
    }


def node_definitions(mode: str, callees: Mapping[str, Callee], codes: list[str]) -> dict[str, Schema]:
    """In the mode 'open', a name that is not known passes, since it may be a subtree."""
    node, condition = named(f"{mode}-node"), named(f"{mode}-condition")
    modifiers = words.modifiers(node, condition, codes)
    common = {
        **{name: named(f"call-{number}") for number, name in enumerate(callees)},
        **{name: named(f"{mode}-{name}") for name in modifiers},
        "save": described(words.VARIABLE, "The variable that gets the result."),
    }

    def forms(itself: Schema, is_name: Schema, *other_types: str) -> Schema:
        return {
            **fields(words.kinds(node, condition, itself) | common, others=mode == "open"),
            "type": ["object", "array", "string", *other_types],
            "items": itself,
            "examples": _bare_names(callees),
            "allOf": [named(f"{mode}-kind"), {"if": is_name, "then": named(f"{mode}-bare-name")}],
        }

    return {
        f"{mode}-node": forms(node, {"type": "string"}),
        f"{mode}-condition": forms(condition, {"type": "string", "pattern": "^[^$]"}, "boolean"),
        **{f"{mode}-{name}": schema for name, schema in modifiers.items()},
    }


def _bare_names(callees: Mapping[str, Callee]) -> list[str]:
    return ["succeed", *(name for name, callee in callees.items() if callee.stands_alone)]
