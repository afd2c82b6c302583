"""Reads modifiers and nests them around a node in their fixed order."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated

from labtree.language import specs
from labtree.language.conversion import converter, to_duration
from labtree.language.grammar import Grammar, whole_number
from labtree.language.keywords import OPTIONS
from labtree.language.problems import Position
from labtree.language.raw import Items, Raw, Table
from labtree.language.specs import Spec, Word
from labtree.language.treefile import Definition
from labtree.language.values import constant
from labtree.leaf import Range

_to_attempts = whole_number(1, forever=math.inf)
_to_backoff = converter(Annotated[float, Range(0, 1e6)])
_to_name = converter(str)


def wrap(
    grammar: Grammar, spec: Spec, layers: Sequence[Mapping[str, Definition]], saves: Word | None
) -> Spec:
    """`layers` are the node's own modifiers, then those of each amendment, the newest last."""
    for name, read in _READERS.items():
        written = [layer[name] for layer in reversed(layers) if name in layer]
        for key, raw in written[:1] if name in ("timeout", "retry") else written:
            spec = read(grammar, spec, key.at, raw)
    if conditions := [layer["if"] for layer in layers if "if" in layer]:
        # One `if` for all of them, so that a fallback sees the whole condition.
        at = conditions[0].key.at
        tests = tuple(grammar.condition(raw) for _, raw in conditions)
        spec = specs.If(at, spec, tests[0] if len(tests) == 1 else specs.Sequence(at, tests))
    labels = [grammar.text(layer["name"].raw, "name") for layer in layers if "name" in layer]
    return specs.Marked(spec.at, spec, labels[-1] if labels else None, saves) if labels or saves else spec


def _verify(grammar: Grammar, child: Spec, at: Position, raw: Raw) -> Spec:
    return specs.Verify(at, child, grammar.node(raw, in_condition=True))


def _timeout(grammar: Grammar, child: Spec, at: Position, raw: Raw) -> Spec:
    return specs.Timeout(at, child, grammar.value(raw, "timeout", to_duration))


def _retry(grammar: Grammar, child: Spec, at: Position, raw: Raw) -> Spec:
    if not isinstance(raw, Table):
        return specs.Retry(at, child, grammar.value(raw, "retry", _to_attempts))
    fields = grammar.fields(raw, "retry", OPTIONS["retry"], ["attempts"])
    if "backoff" in fields and "delay" not in fields:
        grammar.problems.warn(fields["backoff"].at, "backoff multiplies the delay, but there is none.")
    return specs.Retry(
        at,
        child,
        grammar.optional(fields, "attempts", _to_attempts) or constant(1, at),
        grammar.only(fields),
        grammar.node(fields["between"]) if "between" in fields else None,
        grammar.optional(fields, "delay", to_duration),
        grammar.optional(fields, "backoff", _to_backoff),
    )


def _recover(grammar: Grammar, child: Spec, at: Position, raw: Raw) -> Spec:
    if not isinstance(raw, Table):
        grammar.problems.error(
            at, "recover maps codes to nodes, as in `recover: {SLIPPED: regrip, any: park}`."
        )
        return child
    handlers = tuple(
        (Word("any", key.at) if key.text == "any" else grammar.code(key), grammar.node(handler))
        for key, handler in grammar.entries(raw, "recover")
    )
    return specs.Recover(at, child, handlers)


def _guard(grammar: Grammar, child: Spec, at: Position, raw: Raw) -> Spec:
    return specs.Guard(at, child, grammar.condition(raw))


def _always(grammar: Grammar, child: Spec, at: Position, raw: Raw) -> Spec:
    return specs.Always(
        at, child, grammar.nodes(raw, "always") if isinstance(raw, Items) else (grammar.node(raw),)
    )


def _lock(grammar: Grammar, child: Spec, at: Position, raw: Raw) -> Spec:
    return specs.Lock(at, child, grammar.value(raw, "lock", _to_name, as_text=True))


_READERS: dict[str, Callable[[Grammar, Spec, Position, Raw], Spec]] = {
    "verify": _verify,
    "timeout": _timeout,
    "retry": _retry,
    "recover": _recover,
    "guard": _guard,
    "always": _always,
    "lock": _lock,
}
