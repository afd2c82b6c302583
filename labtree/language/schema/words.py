"""The schemas of the built-in kinds and the modifiers, each with a line for the editor to show."""

from __future__ import annotations

from labtree.language.schema.values import (
    NULL,
    TEXT,
    Schema,
    described,
    either,
    fields,
    list_of,
    named,
    one_or_many,
    or_reference,
)

_DURATION = or_reference(named("duration"))
_CODE = or_reference(named("code"))
_ONLY = described({**one_or_many(named("code")), "minItems": 1}, "Any other code passes through.")
_TRUTH = or_reference({"type": "boolean"})
_ITEMS = or_reference({"type": ["array", "object"]})
VARIABLE: Schema = {"type": "string", "pattern": r"^[^\s$_0-9.-][^\s$.-]*$"}


def _count(least: int, *words: str) -> Schema:
    return or_reference({"type": "integer", "minimum": least}, *[{"enum": list(words)}] * bool(words))


def kinds(node: Schema, condition: Schema, child: Schema) -> dict[str, Schema]:
    """`child` is what a sequence or fallback holds here: `node`, or inside a condition `condition`."""
    each = {"in": _ITEMS, "as": VARIABLE, "do": node}
    options = {
        "fallback": fields({"do": list_of(child), "only": _ONLY, "reactive": named("bool")}, ["do"]),
        "parallel": fields({"do": list_of(node), "need": _count(1, "all", "any", "first")}, ["do"]),
        "check": fields({"that": _TRUTH, "code": _CODE, "message": {}}, ["that"]),
        "fail": fields(
            {"code": _CODE, "message": {}, "data": {}, "fatal": or_reference(named("bool"))}, ["code"]
        ),
        "ask": fields({"question": {}, "choices": _ITEMS, "default": {}}, ["question"]),
    }
    cases = {"type": ["object", "null"], "additionalProperties": node}
    table = {
        "sequence": (list_of(child), "In order. The first failure ends it."),
        "fallback": (either(list_of(child), options["fallback"]), "In order, until one succeeds."),
        "parallel": (either(list_of(node), options["parallel"]), "All at once, until `need` is decided."),
        "repeat": (
            fields({"do": node, "times": _count(0), "until": condition}, ["do"]),
            "So many times, until a condition holds, or for ever. A failure ends it.",
        ),
        "for_each": (fields(each, list(each)), "Once for each item. A failure ends it."),
        "try_each": (fields({**each, "only": _ONLY}, list(each)), "Item by item, until one succeeds."),
        "switch": (
            fields({"value": {}, "cases": cases, "default": node}, ["value", "cases"]),
            "Runs the case that matches the value.",
        ),
        "not": (condition, "Failure becomes success, and success becomes CHECK_FAILED."),
        "check": (either(_TRUTH, options["check"]), "Fails if the expression is false."),
        "wait": (either(_DURATION, fields({"until": condition}, ["until"])), "For a time, or a condition."),
        "set": ({"type": "object", "propertyNames": VARIABLE}, "Assigns variables."),
        "log": (TEXT, "Adds a line to the log."),
        "succeed": (either(NULL, fields({})), "Does nothing."),
        "fail": (either(_CODE, options["fail"]), "Fails with a code, or passes `$failure` on."),
        "ask": (either(TEXT, options["ask"]), "Asks the operator. `save` keeps the answer."),
    }
    return {name: described(*entry) for name, entry in table.items()}


def modifiers(node: Schema, condition: Schema, codes: list[str]) -> dict[str, Schema]:
    attempts, backoff = _count(1, "forever"), or_reference({"type": "number", "minimum": 0})
    retry = {"attempts": attempts, "only": _ONLY, "between": node, "delay": _DURATION, "backoff": backoff}
    handlers = fields(dict.fromkeys([*codes, "any"], node), others=node)
    handlers["propertyNames"] = either(named("code"), {"const": "any"})
    table = {
        "verify": (condition, "Runs after each success, and its outcome becomes the attempt's."),
        "timeout": (_DURATION, "For each attempt. Halts the node, then fails with TIMEOUT."),
        "retry": (either(attempts, fields(retry, ["attempts"])), "The attempts include the first."),
        "recover": (handlers, "On a failure, runs the handler for its code, or else `any`."),
        "guard": (condition, "Must hold throughout. Otherwise the node is halted, and fails."),
        "always": (node, "Runs after success, failure and a halt alike. Its own failure is fatal."),
        "lock": (TEXT, "One holder of this name at a time."),
        "if": (condition, "Tested once, on entry. If it is false nothing runs, which counts as success."),
        "name": (TEXT, "The label in views, paths and reports."),
    }
    return {name: described(*entry) for name, entry in table.items()}
