"""Reads the built-in kinds of node."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from labtree.failure import Failure
from labtree.language import specs
from labtree.language.conversion import Mismatch, to_bool, to_code, to_duration, to_items
from labtree.language.grammar import Grammar, whole_number
from labtree.language.keywords import OPTIONS
from labtree.language.operations import text_of
from labtree.language.problems import Position
from labtree.language.raw import Items, Raw, Scalar, Table, is_null, plain
from labtree.language.slips import about_arithmetic, is_arithmetic
from labtree.language.specs import Spec, Word
from labtree.language.values import constant


@dataclass(frozen=True, slots=True)
class Written:
    """A kind as the file has it: `<name>: <raw>`."""

    name: str
    at: Position
    raw: Raw
    in_condition: bool
    save: str | None


def _sequence(grammar: Grammar, node: Written) -> Spec:
    return specs.Sequence(node.at, grammar.nodes(node.raw, "sequence", node.in_condition))


def _options(grammar: Grammar, node: Written, *required: str) -> dict[str, Raw]:
    return grammar.fields(node.raw, node.name, OPTIONS[node.name], required)


def _list_or_options(grammar: Grammar, node: Written) -> dict[str, Raw]:
    if isinstance(node.raw, Table):
        return _options(grammar, node, "do")
    return {"do": node.raw}


def _fallback(grammar: Grammar, node: Written) -> Spec:
    fields = _list_or_options(grammar, node)
    reactive = False
    if "reactive" in fields:
        try:
            reactive = to_bool(plain(fields["reactive"]))
        except Mismatch as mismatch:
            grammar.problems.error(fields["reactive"].at, mismatch.about("reactive"))
    children = grammar.nodes(fields.get("do"), "fallback", node.in_condition)
    return specs.Fallback(node.at, children, grammar.only(fields), reactive)


def _parallel(grammar: Grammar, node: Written) -> Spec:
    fields = _list_or_options(grammar, node)
    children = grammar.nodes(fields.get("do"), "parallel")
    count_or_word = whole_number(1, all="all", any="any", first="first")

    def to_need(value: Any) -> Any:
        need = count_or_word(value)
        if isinstance(need, int) and need > len(children):
            raise Mismatch(f"at most the number of children, {len(children)}", value)
        return need

    return specs.Parallel(
        node.at, children, grammar.optional(fields, "need", to_need) or constant("all", node.at)
    )


def _repeat(grammar: Grammar, node: Written) -> Spec:
    fields = _options(grammar, node, "do")
    body = grammar.node(fields["do"]) if "do" in fields else specs.Invalid(node.at)
    until = grammar.condition(fields["until"]) if "until" in fields else None
    return specs.Repeat(node.at, body, grammar.optional(fields, "times", whole_number(0)), until)


def _each(grammar: Grammar, node: Written) -> Spec:
    required = ("in", "as", "do")
    fields = _options(grammar, node, *required)
    if any(key not in fields for key in required):
        return specs.Invalid(node.at)
    body, items = grammar.node(fields["do"]), grammar.value(fields["in"], "in", to_items)
    variable = grammar.variable(fields["as"], "as")
    if node.name == "try_each":
        return specs.TryEach(node.at, body, items, variable, grammar.only(fields))
    return specs.ForEach(node.at, body, items, variable)


def _switch(grammar: Grammar, node: Written) -> Spec:
    fields = _options(grammar, node, "value", "cases")
    cases = tuple(
        (key.value, grammar.node(raw)) for key, raw in grammar.entries(fields.get("cases"), "cases")
    )
    for key, _ in grammar.entries(fields.get("cases"), "cases"):
        if key.text.startswith("$"):
            grammar.problems.error(key.at, "a case is a fixed value, not a reference. Use fallback with if.")
        elif key.text == "default" and not key.is_quoted:
            message = "this case is for the text 'default'. For all other values, put default beside cases."
            grammar.problems.warn(key.at, message)
    default = grammar.node(fields["default"]) if "default" in fields else None
    return specs.Switch(node.at, grammar.optional(fields, "value") or constant(None, node.at), cases, default)


def _not(grammar: Grammar, node: Written) -> Spec:
    return specs.Not(node.at, grammar.node(node.raw, in_condition=True))


def _check(grammar: Grammar, node: Written) -> Spec:
    if not isinstance(node.raw, Table):
        return specs.Check(node.at, grammar.truth(node.raw))
    fields = _options(grammar, node, "that")
    if "that" not in fields:
        return specs.Invalid(node.at)
    code, message = (
        grammar.optional(fields, "code", to_code),
        grammar.optional(fields, "message", text_of, True),
    )
    return specs.Check(node.at, grammar.truth(fields["that"]), code, message)


def _wait(grammar: Grammar, node: Written) -> Spec:
    if isinstance(node.raw, Scalar) and node.raw.text.isidentifier():
        message = f"wait takes a duration such as 2s. For a condition, write {{until: {node.raw.text}}}."
        grammar.problems.error(node.raw.at, message)
        return specs.Invalid(node.at)
    if not isinstance(node.raw, Table):
        return specs.Sleep(node.at, grammar.value(node.raw, "wait", to_duration))
    fields = _options(grammar, node, "until")
    return specs.WaitUntil(node.at, grammar.condition(fields["until"]) if fields else specs.Invalid(node.at))


def _set(grammar: Grammar, node: Written) -> Spec:
    if is_null(node.raw):
        grammar.problems.error(node.at, "set needs what to assign, as in `set: {count: 0}`.")
    entries = grammar.entries(node.raw, "set")
    for key, raw in entries:
        if isinstance(raw, Scalar) and not raw.is_quoted and key.text in raw.text and is_arithmetic(raw.text):
            grammar.problems.warn(raw.at, about_arithmetic(raw.text))
    return specs.Set(
        node.at,
        {Word(grammar.variable(key, "a key of set"), key.at): grammar.value(raw) for key, raw in entries},
    )


def _log(grammar: Grammar, node: Written) -> Spec:
    if not isinstance(node.raw, Scalar) or is_null(node.raw):
        grammar.problems.error(
            node.at, "log takes text. Put it in quotes if it holds brackets, ': ' or ' #'."
        )
    return specs.Log(node.at, grammar.value(node.raw, "log", text_of, as_text=True))


def _succeed(grammar: Grammar, node: Written) -> Spec:
    if not is_null(node.raw) and plain(node.raw) != {}:
        grammar.problems.error(node.raw.at, "succeed takes no value.")
    return specs.Succeed(node.at)


def _to_code_or_failure(value: Any) -> str | Failure:
    return value if isinstance(value, Failure) else to_code(value)


def _fail(grammar: Grammar, node: Written) -> Spec:
    if not isinstance(node.raw, Table):
        return specs.Fail(node.at, grammar.value(node.raw, "fail", _to_code_or_failure))
    fields = _options(grammar, node, "code")
    if "code" not in fields:
        return specs.Invalid(node.at)
    return specs.Fail(
        node.at,
        grammar.value(fields["code"], "code", _to_code_or_failure),
        grammar.optional(fields, "message", text_of, as_text=True),
        grammar.optional(fields, "data"),
        grammar.optional(fields, "fatal", to_bool),
    )


def _to_choices(value: Any) -> list[Any]:
    if not to_items(value):
        raise Mismatch("a list with at least one choice", value)
    return to_items(value)


def _ask(grammar: Grammar, node: Written) -> Spec:
    fields: dict[str, Raw] = {"question": node.raw}
    if isinstance(node.raw, (Table, Items)) or is_null(node.raw):
        fields = _options(grammar, node, "question")
    question = grammar.optional(fields, "question", text_of, as_text=True)
    if question is None:
        return specs.Invalid(node.at)
    choices, default = grammar.optional(fields, "choices", _to_choices), grammar.optional(fields, "default")
    return specs.Ask(node.at, question, choices, default, node.save)


READERS: dict[str, Callable[[Grammar, Written], Spec]] = {
    "sequence": _sequence,
    "fallback": _fallback,
    "parallel": _parallel,
    "repeat": _repeat,
    "for_each": _each,
    "try_each": _each,
    "switch": _switch,
    "not": _not,
    "check": _check,
    "wait": _wait,
    "set": _set,
    "log": _log,
    "succeed": _succeed,
    "fail": _fail,
    "ask": _ask,
}
