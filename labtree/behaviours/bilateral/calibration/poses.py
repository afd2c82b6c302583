"""The poses that each step asks for. Any first few of a series already differ in all that matters."""

from __future__ import annotations

from labtree.drivers.bilateral.technician import AimEndoscope, ShowCheckerboard, TouchDot
from labtree.perception.bilateral.board import DOTS

_PLACES = ((0, 0), (-1, -1), (1, 1), (1, -1), (-1, 1), (0, -1), (0, 1), (-1, 0), (1, 0))
_SLANTS = ((35, 0), (-20, -20), (0, 30), (25, -20), (-35, 0), (20, 25), (0, -30))
_PAGE_ROLLS = (0, 10, 0, -10)
_ENDOSCOPE_ROLLS = (0, 60, -60, 30, -80, 80, -30)
_DOT_STRIDE = 5  # shares no factor with their number, so each dot has its turn


def checkerboard_pose(number: int) -> ShowCheckerboard:
    across, down = _PLACES[number % len(_PLACES)]
    is_near = number % len(_PLACES) == 0 or number // len(_PLACES) % 2 == 1
    roll = _PAGE_ROLLS[number % len(_PAGE_ROLLS)]
    return ShowCheckerboard(across, down, is_near, roll, *_SLANTS[number % len(_SLANTS)])


def endoscope_pose(number: int) -> AimEndoscope:
    across, down = _PLACES[number % len(_PLACES)]
    return AimEndoscope(across, down, number % 2 == 0, _ENDOSCOPE_ROLLS[number % len(_ENDOSCOPE_ROLLS)])


def touches(arm: str, first: int, count: int) -> list[TouchDot]:
    """Spread around the board, and in the order in which they lie."""
    dots = (number * _DOT_STRIDE % len(DOTS) + 1 for number in range(first, first + count))
    return [TouchDot(arm, dot) for dot in sorted(dots)]
