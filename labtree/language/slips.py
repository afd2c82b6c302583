"""Recognises the usual slips in a tree file, and gives the sentence that says what to write instead."""

from __future__ import annotations

import re
from collections.abc import Collection

from labtree.language.problems import hint, nearest

# Our word, and what other tree languages or Python call it.
_OTHER_WORDS = {
    "fallback": "selector select priority",
    "sequence": "steps children",
    "wait": "sleep delay pause",
    "repeat": "loop while",
    "for_each": "for foreach",
    "not": "inverter invert",
    "log": "print echo",
    "fail": "raise throw abort",
    "check": "assert",
    "if": "when condition",
    "always": "finally cleanup",
    "recover": "catch except on_error on_failure",
    "attempts": "times tries count max",
}
_OUR_WORD = {other: ours for ours, others in _OTHER_WORDS.items() for other in others.split()}
_COMPARISON = re.compile(r"[<>]|[=!]=| (and|or|in) ")
_OPERAND = r"(?:\$?[^\W\d][\w.]*|\$\([^$]*\)|[0-9][0-9.]*)"
# A tight - or / is left alone: `$rack-$slot` and `$folder/$name` are meant as text.
_ARITHMETIC = re.compile(rf"{_OPERAND}(?:(?: ?[+*] ?| (?:[-/%<>]|//|[<>=!]=) ){_OPERAND})+")
_LONGEST_ARITHMETIC = 200


def meant_key(key: str, known: Collection[str]) -> str | None:
    """The known key that an unknown one stands for, and that therefore is not reported as missing too."""
    written = key.partition(":")[0]
    return ours if (ours := _OUR_WORD.get(written.lower())) in known else nearest(written, known)


def about_key(key: str, known: Collection[str], listing: str = "") -> str:
    """For a key or a node's name that is none of the `known` ones."""
    if re.match(r"\w+:\S", key):
        return " Put a space after the colon."
    if space := re.match(r"\w+:([^\S ])", key):
        return about_false_space(space[1])
    if re.match(r"-\w", key):
        return " Put a space after the dash."
    if _OUR_WORD.get(key.lower()) in known:
        return f" Did you mean '{_OUR_WORD[key.lower()]}'?"
    if key in ("then", "else", "elif") and "if" in known:
        return " `if` stands beside the node that it is about. For a choice, list such nodes in a fallback."
    return hint(key, known, listing)


def about_node(name: str, known: Collection[str], variables: Collection[str]) -> str:
    """For a node whose name is no leaf, subtree or kind."""
    first, *others = name.split() or [""]
    if first in ("\u2013", "\u2014", "\u2022"):
        return f" Start each step with a plain `- `, not with {first}."
    if first == "not" and len(others) == 1 and others[0] in known:
        return f" Write {{not: {others[0]}}}."
    if others and first in known:
        if all(other in known for other in others):
            return " Start each step with `- `."
        return f" Did you mean `{first}: {' '.join(others)}`?"
    if name in variables or _COMPARISON.search(name) or (first == "not" and others):
        return f" To test a value, write {as_expression(name)}."
    return about_key(name, known)


def about_false_space(space: str) -> str:
    return f" U+{ord(space):04X} after the colon only looks like a space. Type an ordinary one."


def about_stray_text(key: str) -> str:
    """For a key without a value that follows an unquoted one in {...}."""
    if key[:1].isdigit() and not key.endswith(")"):
        return " A number has a decimal point and no commas."
    return " Inside {...} a comma ends a value: put text in quotes, and a list in [...]."


def is_arithmetic(text: str) -> bool:
    """Whether `text` reads like `$count + 1`, which is text and not a sum."""
    return len(text) <= _LONGEST_ARITHMETIC and _ARITHMETIC.fullmatch(text) is not None


def is_tested(name: str, condition: str) -> bool:
    """Whether `condition` asks if the variable `name` is true, as opposed to comparing it."""
    return re.search(rf"(^\$\(?|\b(not|and|or) ){re.escape(name)}(\)?$| and | or )", condition) is not None


def about_arithmetic(text: str) -> str:
    return f"{text} is text, not a calculation. Write {as_expression(text)}, or put it in quotes."


def as_expression(text: str) -> str:
    return f"$({text.replace('$', '')})"
