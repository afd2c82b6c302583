"""The words of the task level: racks as grids, moves, and why there may be no plan."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, Literal, NamedTuple

Grid = list[list[int]]
Rows = Sequence[Sequence[int]]
Move = tuple[tuple[int, int], tuple[int, int]]
Reason = Literal["TOO_FEW_HOLES", "NOTHING_CAN_MOVE", "UNSOLVABLE", "BUDGET_SPENT"]

LONGEST_SIDE = 64


class Place(NamedTuple):
    """A hole. All three numbers count from 0."""

    rack: int
    row: int
    column: int

    def __str__(self) -> str:
        return f"({self.row}, {self.column})" + (" of the second rack" if self.rack else "")


Transfer = tuple[Place, Place]


class BadPattern(ValueError):
    """A rack or a goal is malformed. The message says where and how."""


class NoPlan(ValueError):
    """Only `BUDGET_SPENT` leaves open whether a plan exists."""

    def __init__(self, code: Reason, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


def checked(rows: Any, name: str) -> Grid:
    """A copy of `rows` in plain ints. Raises `BadPattern`, which calls it `name`."""
    if not _is_list(rows) or not len(rows):
        raise BadPattern(f"{name} must be a list of rows, not {rows!r:.60}")
    for number, row in enumerate(rows):
        if not _is_list(row) or not len(row):
            raise BadPattern(f"row {number} of {name} must be a list of whole numbers, not {row!r:.60}")
        if len(row) != len(rows[0]):
            raise BadPattern(f"row {number} of {name} has {len(row)} holes, but row 0 has {len(rows[0])}")
        for column, value in enumerate(row):
            if not _is_whole(value) or value < 0:
                raise BadPattern(
                    f"({number}, {column}) of {name} must be 0 or the number of a tube type, "
                    f"not {value!r:.60}"
                )
    if max(len(rows), len(rows[0])) > LONGEST_SIDE:
        raise BadPattern(f"{name} is {shape_of(rows)}, but no side may be longer than {LONGEST_SIDE}")
    return [[int(value) for value in row] for row in rows]


def shape_of(rows: Rows) -> str:
    return f"{len(rows)}×{len(rows[0])}"


def counted(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}{'' if number == 1 else 's'}"


def misplaced(rack: Rows, goal: Rows) -> int:
    """How many tubes stand outside the holes for their type. No plan has fewer moves."""
    rows = zip(rack, goal, strict=True)
    return sum(tube not in (0, wanted) for row in rows for tube, wanted in zip(*row, strict=True))


def _is_list(value: Any) -> bool:
    return isinstance(value, (list, tuple)) or getattr(value, "ndim", 0) > 0


def _is_whole(value: Any) -> bool:
    return isinstance(value, Integral) or (isinstance(value, Real) and float(value).is_integer())
