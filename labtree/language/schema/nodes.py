"""The schema of a node: a name, a list, or a mapping with one kind and any modifiers."""

from __future__ import annotations

from collections.abc import Mapping

from labtree.language.keywords import KINDS, MODIFIERS
from labtree.language.schema import words
from labtree.language.schema.calls import Callee
from labtree.language.schema.values import Schema, described, either, fields, list_of, named

_BESIDE_THE_KIND = [*MODIFIERS, "save"]


def call_definitions(callees: Mapping[str, Callee]) -> dict[str, Schema]:
    """By number, since a name may hold what a `$ref` cannot."""
    heads = [*KINDS, *callees]
    alone = [{"const": "succeed"}] + [
        described({"const": name}, callee.description)
        for name, callee in callees.items()
        if callee.stands_alone
    ]
    return {
        **{f"call-{number}": callee.arguments for number, callee in enumerate(callees.values())},
        "known-name": {"type": "string", **either(*alone)},
        "other-name": {"type": "string", "pattern": "^[^$]", "not": {"enum": heads}},
        "known-kind": {
            "propertyNames": {"enum": [*heads, *_BESIDE_THE_KIND]},
            "oneOf": [{"required": [head]} for head in heads],
        },
        "other-kind": {
            "propertyNames": {"not": {"enum": heads}},
            "not": {"propertyNames": {"enum": _BESIDE_THE_KIND}},
        },
    }


def node_definitions(mode: str, callees: Mapping[str, Callee], codes: list[str]) -> dict[str, Schema]:
    """In the mode 'open', a name that is not known passes, since it may be a subtree."""
    node, condition = named(f"{mode}-node"), named(f"{mode}-condition")
    sorts = ["known", "other"] if mode == "open" else ["known"]
    modifiers = words.modifiers(node, condition, codes)
    common = {
        **{name: named(f"call-{number}") for number, name in enumerate(callees)},
        **{name: named(f"{mode}-{name}") for name in modifiers},
        "save": described(words.VARIABLE, "The variable that gets the result."),
    }

    def forms(itself: Schema) -> list[Schema]:
        mapping = fields(words.kinds(node, condition, itself) | common, others=mode == "open")
        mapping |= either(*(named(f"{sort}-kind") for sort in sorts))
        return [mapping, list_of(itself), *(named(f"{sort}-name") for sort in sorts)]

    return {
        f"{mode}-node": either(*forms(node)),
        f"{mode}-condition": either(*forms(condition), named("reference"), {"type": "boolean"}),
        **{f"{mode}-{name}": schema for name, schema in modifiers.items()},
    }
