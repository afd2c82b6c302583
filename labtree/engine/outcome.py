"""What entering or resuming a node gives: None for success, a Failure, or one of three marks."""

from __future__ import annotations

import enum
from typing import Final, TypeGuard

from labtree.failure import Failure


class Mark(enum.Enum):
    WAITING = "its outcome comes later, through its parent's resume"
    HALTED = "it was halted, and has stopped"
    SKIPPED = "its `if` was false, and its parent passes over such nodes"


WAITING: Final = Mark.WAITING
HALTED: Final = Mark.HALTED
SKIPPED: Final = Mark.SKIPPED

Outcome = Failure | Mark | None
Verdict = Failure | None
"""A condition's answer; None is true."""


def is_fatal(outcome: Outcome) -> TypeGuard[Failure]:
    return type(outcome) is Failure and outcome.fatal


def is_no(verdict: Outcome) -> bool:
    """A plain false, as opposed to true, "cannot tell" or a fatal failure."""
    return type(verdict) is Failure and not verdict._unanswered and not verdict.fatal
