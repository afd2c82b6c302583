"""Where something stands in a file, and what is wrong with it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, NoReturn

from labtree.language import limits


class Position(NamedTuple):
    """A place in a file, counted from 1. Line 0 means the whole file, or a flag such as `--set`."""

    file: str
    line: int = 0
    column: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}" if self.line else self.file


class Problem(NamedTuple):
    at: Position
    message: str
    is_warning: bool = False

    def __str__(self) -> str:
        return f"{self.at}: {'warning: ' if self.is_warning else ''}{self.message}"


class TreeError(Exception):
    """Bad input, or a device that did not open. No leaf has run. One line for each problem."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refuse(at: Position, message: str) -> NoReturn:
    """Give up on the input, for a problem that leaves nothing sensible to check."""
    raise TreeError([Problem(at, message)])


class Problems:
    """Collects problems, so that the user gets all of them at once."""

    def __init__(self) -> None:
        self._found: dict[Problem, None] = {}
        self.has_errors = False

    def error(self, at: Position, message: str) -> None:
        if len(self._found) >= limits.PROBLEMS and self.has_errors:
            refuse(Position(at.file), f"checking stopped at the limit of {limits.PROBLEMS:,} problems.")
        self.add([Problem(at, message)])

    def warn(self, at: Position, message: str) -> None:
        self.add([Problem(at, message, is_warning=True)])

    def add(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            self._found[problem] = None
            self.has_errors |= not problem.is_warning

    def in_order(self) -> tuple[Problem, ...]:
        return tuple(sorted(self._found, key=lambda problem: problem.at))

    def raise_errors(self) -> None:
        if self.has_errors:
            raise TreeError(self.in_order())


def nearest(name: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    """The known name that `name` most looks like a misspelling of."""
    import difflib  # here, so that a tree without mistakes does not wait for it

    by_lower_case: dict[str, str] = {}
    for candidate in known:  # of two that differ only in case, the one in the case of `name`
        if candidate.lower() not in by_lower_case or candidate.isupper() == name.isupper():
            by_lower_case[candidate.lower()] = candidate
    matches = difflib.get_close_matches(name[:80].lower(), by_lower_case, n=1, cutoff=likeness)
    return by_lower_case[matches[0]] if matches else None


def a_or_an(noun: str) -> str:
    return f"{'an' if noun.lower().startswith(tuple('aeio')) else 'a'} {noun}"


def hint(name: str, known: Iterable[str], listing: str = "") -> str:
    """A sentence to append to "unknown name": the nearest one or, given a `listing` phrase, all of them."""
    names = list(known)
    if match := nearest(name, names):
        return f" Did you mean '{match}'?"
    return f" {listing}: {', '.join(names[:30])}." if listing and names else ""


def shown(value: object, limit: int = 60) -> str:
    """A value as a message quotes it."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    try:
        text = repr(value)
    except Exception:  # the message is about something else, and must still be given
        return f"a value of type {type(value).__name__}"
    return text if len(text) <= limit else text[: limit - 1] + "…"
