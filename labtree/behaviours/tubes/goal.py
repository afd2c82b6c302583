"""Taking the order."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from typing import Annotated, Any

from labtree import Failure, Range, action, condition
from labtree.behaviours.tubes.board import Board
from labtree.behaviours.tubes.order import Order
from labtree.planners.tubes import BadPattern, read_goal
from labtree.planners.tubes.moves import Grid

SHOWN, ANYWHERE = "shown", "anywhere"


def _pattern(goal: Any, word: str) -> Grid | None:
    if isinstance(goal, str) and goal.strip().lower() == word:
        return None
    pattern = read_goal(goal)
    if not any(map(any, pattern)):
        raise BadPattern("the goal allows no hole for any tube")
    return pattern


def _check_goal(known: dict[str, Any]) -> None:
    _pattern(known.get("goal", SHOWN), SHOWN)


def _check_separation(known: dict[str, Any]) -> None:
    pattern, kind = _pattern(known.get("goal", ANYWHERE), ANYWHERE), known.get("kind")
    if pattern and kind and not any(kind in row for row in pattern):
        raise BadPattern(f"the goal allows no hole for type {kind}")


def _require_known(board: Board, kinds: Iterable[int]) -> None:
    """A tube that the network has not learnt would pass for another, of another size."""
    if unknown := set(kinds) - {0, *board.reader.tubes}:
        known = ", ".join(map(str, sorted(board.reader.tubes)))
        raise Failure(
            "UNKNOWN_TYPE",
            f"type {min(unknown)} is not registered, only {known}. `labtree train tubes` adds a type",
        )


@action(fails=["UNKNOWN_TYPE"], check=_check_goal)
def set_goal(order: Order, board: Board, goal: Any) -> None:
    """Arrange a rack to rows of digits, to a CSV file, or to a second rack if the goal is `shown`."""
    pattern = _pattern(goal, SHOWN)
    _require_known(board, chain(*pattern or []))
    order.goal, order.separate, order.is_shown = pattern, 0, pattern is None


@action(fails=["UNKNOWN_TYPE"], check=_check_separation)
def set_separation(
    order: Order, board: Board, kind: Annotated[int, Range(1, 9)], goal: Any = ANYWHERE
) -> None:
    """Move one type into a second rack: `anywhere`, or where the goal has that type."""
    _require_known(board, [kind])
    order.goal, order.separate, order.is_shown = _pattern(goal, ANYWHERE), kind, False


@condition(fails=[])
def goal_is_to_be_shown(order: Order) -> bool:
    """Whether the goal has yet to be read from a rack."""
    return order.is_shown and order.goal is None


@action(fails=["NO_RACK"])
def read_pattern(board: Board) -> str:
    """Give the tubes of the second rack as rows of digits."""
    if len(board.racks) < 2:
        raise Failure("NO_RACK", "no second rack shows the goal")
    return "/".join("".join(map(str, row)) for row in board.racks[1].contents)


@action(fails=[])
def adopt_goal(board: Board, pattern: str) -> None:
    """Take what `read_pattern` gave as the goal."""
    board.order.goal = read_goal(pattern)
    board.publish()


@condition(fails=[])
def is_arranged(board: Board) -> bool:
    """Whether the latest look, with no move since, showed every tube where it belongs."""
    return board.is_fresh and board.order.is_met(board.racks)
