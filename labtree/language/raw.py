"""YAML data that remembers where it stood."""

from __future__ import annotations

import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from labtree.language.problems import Position, Problems, shown
from labtree.language.slips import about_key, meant_key

_LITERALS = ("true", "false", "null", "True", "False", "None")


@dataclass(slots=True, eq=False)
class Scalar:
    at: Position
    value: str | int | float | bool | None
    text: str
    is_quoted: bool = False


@dataclass(slots=True, eq=False)
class Items:
    at: Position
    items: list[Raw]


@dataclass(slots=True, eq=False)
class Table:
    at: Position
    entries: list[tuple[Scalar, Raw]]


Raw = Scalar | Items | Table


def canonical(name: str) -> str:
    """A name as Python stores identifiers, so that the two ways to type µ or é name the same thing."""
    return name if name.isascii() else unicodedata.normalize("NFKC", name)


def is_null(raw: Raw) -> bool:
    return isinstance(raw, Scalar) and raw.value is None


def plain(raw: Raw, as_text: bool = False) -> Any:
    """Ordinary Python data. With `as_text`, numbers and booleans stay as they were spelt."""
    if isinstance(raw, Scalar):
        return raw.text if as_text and raw.value is not None else raw.value
    if isinstance(raw, Items):
        return [plain(item, as_text) for item in raw.items]
    return {plain(key, as_text): plain(value, as_text) for key, value in raw.entries}


def described(raw: Raw) -> str:
    if isinstance(raw, Scalar):
        return "empty" if raw.value in (None, "") else shown(raw.value)
    return "a list" if isinstance(raw, Items) else "a mapping"


def one_or_many(raw: Raw) -> list[Raw]:
    if isinstance(raw, Items):
        return raw.items
    return [] if is_null(raw) else [raw]


class Reader:
    """Takes the expected shapes out of raw data, and reports what has another."""

    def __init__(self, problems: Problems) -> None:
        self.problems = problems

    def entries(self, raw: Raw | None, what: str) -> list[tuple[Scalar, Raw]]:
        """The entries of a mapping that may be absent or empty."""
        if isinstance(raw, Table):
            return raw.entries
        if raw is not None and not is_null(raw):
            self.problems.error(raw.at, f"{what} must be a mapping, but it is {described(raw)}.")
        return []

    def fields(
        self, raw: Raw, what: str, known: Collection[str], required: Collection[str] = ()
    ) -> dict[str, Raw]:
        """A mapping with fixed keys."""
        if not isinstance(raw, Table):
            self.problems.error(raw.at, f"{what} takes {{{', '.join(known)}}}, but it is {described(raw)}.")
            return {}
        found, misspelt = {}, set()
        for key, value in raw.entries:
            if key.text in known:
                found[key.text] = value
            else:
                misspelt.add(meant_key(key.text, known))
                advice = about_key(key.text, known, "Its keys are")
                self.problems.error(key.at, f"{what} has no key '{key.text}'.{advice}")
        for name in required:
            if name not in found and name not in misspelt:
                self.problems.error(raw.at, f"{what} needs '{name}'.")
        return found

    def text(self, raw: Raw | None, what: str) -> str:
        if isinstance(raw, Scalar) and raw.value is not None and raw.text:
            return raw.text
        if raw is not None:
            self.problems.error(raw.at, f"{what} must be text, but it is {described(raw)}.")
        return ""

    def variable(self, raw: Raw, what: str) -> str:
        """The name of a variable."""
        name = canonical(self.text(raw, what))
        if name.startswith("$"):
            self.problems.error(raw.at, f"{what} names a variable, so write '{name[1:]}' without the $.")
            return name[1:]
        if name and (not name.isidentifier() or name.startswith("_") or name in _LITERALS):
            why = "it is a value" if name in _LITERALS else "use a letter, then letters, digits and _"
            self.problems.error(raw.at, f"'{name}' cannot name a variable: {why}.")
        return name
