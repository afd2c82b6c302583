"""What every converter has in common: how it says that a value does not fit, and where inside it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from labtree.language.problems import shown

Converter = Callable[[Any], Any]


class Mismatch(Exception):
    """A value of the wrong type or out of range."""

    def __init__(self, expected: str, value: object, advice: str = "") -> None:
        super().__init__(expected, value)
        self.expected = expected
        self.value = value
        self.advice = advice
        self.inside = ""  # such as [2].x

    def about(self, what: str) -> str:
        return f"{what}{self.inside} must be {self.expected}, but it is {shown(self.value)}.{self.advice}"


def part(place: str, convert: Converter, value: Any) -> Any:
    """Converts one part of a value. `...` stands for a part that is not known before the run."""
    try:
        return value if value is ... else convert(value)
    except Mismatch as mismatch:
        mismatch.inside = place + mismatch.inside
        raise


def has_unknown_part(value: Any) -> bool:
    if isinstance(value, (list, tuple, Mapping)):
        return any(map(has_unknown_part, value.values() if isinstance(value, Mapping) else value))
    return value is ...
