"""Checks a value at its place in the tree, and works it out if that is possible before the run."""

from __future__ import annotations

import operator
from collections.abc import Collection
from typing import Any

from labtree.language.operations import Refused, size_of
from labtree.language.problems import Problems, hint
from labtree.language.surroundings import UNKNOWN, Reach, Surroundings
from labtree.language.values import EvaluationError, Value

_WHERE_VISIBLE = {
    "attempt": " It is visible in a node that has retry and in between. A subtree takes it as an argument.",
    "failure": " It is visible in between and in a recover handler. A subtree takes it as an argument.",
}
_LARGEST_KEPT = 10_000


class Foresight:
    def __init__(self, leaves: Collection[str], problems: Problems) -> None:
        self._leaves = leaves
        self._problems = problems
        self._latest: dict[Value, tuple[list[Any], Any]] = {}
        """What each value gave for its last inputs, as a subtree may be called thousands of times."""

    def of(self, value: Value, here: Surroundings) -> Any:
        """Gives UNKNOWN if only the run can tell, or if it is wrong."""
        inputs = [self._read(name, value, here) for name in sorted(value.names)]
        if value.is_broken:
            return UNKNOWN
        latest = self._latest.get(value)
        if latest is None or not all(map(operator.is_, latest[0], inputs)):
            latest = self._latest[value] = inputs, _worked_out(value, inputs, here)
        if isinstance(latest[1], EvaluationError):
            self._report(latest[1], value, here)
            return UNKNOWN
        return latest[1]

    def _read(self, name: str, value: Value, here: Surroundings) -> Any:
        if name in here.names:
            return here.names[name].value
        if name in self._leaves:
            advice = " That is a leaf: call it as a node, and `save` its result if you need it."
        else:
            advice = _WHERE_VISIBLE.get(name) or hint(name, here.names)
        advice = advice or " Declare it in params or vars; a subtree does not see its caller's names."
        self._problems.error(value.at, f"there is no variable '{name}' here.{advice}")
        return UNKNOWN

    def _report(self, error: EvaluationError, value: Value, here: Surroundings) -> None:
        # Null is how a parameter says "not given", and the undecided test above may be asking just that.
        is_wrong_kind = error.mismatch is not None and error.mismatch.value is not None and value.is_reference
        message = str(error)
        if error.mismatch and value.names and value.is_reference:
            message += f" It comes from {value.text}."
        if not value.names or here.reach is Reach.YES or (here.reach is Reach.DEPENDS and is_wrong_kind):
            self._problems.error(error.at, message)
        elif here.reach is Reach.DEPENDS:
            self._problems.warn(error.at, message)


def _worked_out(value: Value, inputs: list[Any], here: Surroundings) -> Any:
    try:
        if any(each is UNKNOWN for each in inputs):
            value.check_known_part(here.known)
            return UNKNOWN
        result = value.evaluate(here.known)
        return (
            result
            if not isinstance(result, (str, list, tuple, dict)) or size_of(result) <= _LARGEST_KEPT
            else UNKNOWN
        )
    except EvaluationError as error:
        return error.with_traceback(None)
    except Refused:
        return UNKNOWN
