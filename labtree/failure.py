"""Failures: what a leaf raises, what a tree recovers from, and what a run reports."""

from __future__ import annotations

import re
from typing import Any

_CODE = re.compile(r"[^\W\d_]\w*")


def is_code(text: object) -> bool:
    """Whether `text` is an UPPER_SNAKE failure code."""
    return isinstance(text, str) and _CODE.fullmatch(text) is not None and text == text.upper()


class Failure(Exception):
    """Something went wrong in a way that the tree may recover from.

    A leaf gives the first four fields. The engine fills in the others on a copy, so one instance may be
    raised many times.
    """

    node: int | None = None
    """Where it arose, as an index into the run's outline."""
    path: str = ""
    file: str = ""
    line: int = 0
    cause: Failure | None = None
    """The failure that was being handled when this one arose."""
    tried: tuple[str, ...] = ()
    """The recoveries that did not help, in words."""
    traceback: str | None = None
    """Set if this stands for a bug."""
    _unanswered: bool = False  # a condition could not tell, so this is no plain "false"

    def __init__(self, code: str, message: str = "", data: Any = None, fatal: bool = False) -> None:
        if not is_code(code):
            raise ValueError(
                f"a failure code is UPPER_SNAKE, not {code!r}: write Failure('SLIPPED', 'what happened')"
            )
        super().__init__(code, message)
        self.code = code
        self.message = str(message)
        self.data = data
        self.fatal = fatal

    def __reduce__(self) -> tuple[Any, ...]:
        return Failure, (self.code, self.message), vars(self)

    def __str__(self) -> str:
        return f"{self.code}: {self.message}" if self.message else self.code


def amended(failure: Failure, **fields: Any) -> Failure:
    """A copy of `failure` with some fields changed. It holds no frames, so keeping it leaks nothing."""
    copy = Failure.__new__(Failure, failure.code, failure.message)
    vars(copy).update(vars(failure), **fields)
    return copy
