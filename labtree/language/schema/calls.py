"""The schemas of what follows the name of a leaf or subtree, and of a device in a rig."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import NamedTuple

from labtree.device import Device
from labtree.language.keywords import RESERVED
from labtree.language.schema.values import TEXT, Schema, described, either, fields, of_parameter
from labtree.language.signatures import LeafType, Signature, signature_of
from labtree.language.specs import Subtree


class Callee(NamedTuple):
    arguments: Schema
    stands_alone: bool
    """It needs no argument, so its bare name is a node."""


def of_leaf(leaf: LeafType) -> Callee:
    lines = leaf.documentation.splitlines()[:1]
    if leaf.codes:
        lines.append(f"Fails with {', '.join(leaf.codes)}.")
    signature = leaf.signature
    others = of_parameter(signature.extra) if signature.extra else None
    return _callee(_properties(signature), _required(signature), others, "\n".join(lines))


def of_subtree(subtree: Subtree) -> Callee:
    required = [name for name, default in subtree.params.items() if default is None]
    return _callee({name: {} for name in subtree.params}, required, None, "A subtree.")


def of_device(classes: Mapping[str, type[Device]]) -> Schema:
    """Any driver may be named. The options are known for those in the leaves."""
    drivers = {name: driver for name, driver in classes.items() if not inspect.isabstract(driver)}
    rules = []
    for name, driver in drivers.items():
        signature = signature_of(driver)
        options = fields({"driver": {}, **_properties(signature)}, others=bool(signature.extra))
        rules.append({"if": fields({"driver": {"const": name}}, ["driver"], others=True), "then": options})
    names = either(*[{"enum": list(drivers)}] * bool(drivers), {"type": "string"})
    about = "A class in the leaves, a shipped one, or module:Class."
    return fields({"driver": described(names, about)}, ["driver"], True) | ({"allOf": rules} if rules else {})


def _properties(signature: Signature) -> dict[str, Schema]:
    arguments = {name: of_parameter(parameter) for name, parameter in signature.arguments.items()}
    devices = {
        name: described(TEXT, f"Which {parameter.annotation.__name__} of the rig, if it has several.")
        for name, parameter in signature.devices.items()
    }
    return arguments | devices


def _required(signature: Signature) -> list[str]:
    return [name for name, parameter in signature.arguments.items() if parameter.is_required]


def _callee(known: dict[str, Schema], required: list[str], others: Schema | None, about: str) -> Callee:
    schema = fields(known, required, False if others is None else others)
    schema["type"] = ["object"] if required else ["object", "null"]
    if others is not None:
        schema["propertyNames"] = {"not": {"enum": sorted(RESERVED - known.keys())}}
    first = next(iter(known), None)
    if first is not None and set(required) <= {first}:  # any value but a mapping is the first argument
        schema["type"] += ["string", "number", "boolean", "array"]
        schema |= {"if": {"type": ["object", "null"]}, "else": known[first]}
        if choices := [each for form in known[first].get("anyOf", ()) for each in form.get("enum", ())]:
            schema["examples"] = choices
    return Callee(described(schema, about), not required)
