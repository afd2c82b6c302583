"""Reasons why there is no plan that need no search."""

from __future__ import annotations

import numpy as np

from labtree.planners.tubes.moves import NoPlan, counted
from labtree.planners.tubes.puzzle import Flags, Puzzle


def refuse_dead_ends(puzzle: Puzzle) -> None:
    for group in puzzle.groups:
        if len(group.tubes) > len(group.homes):
            raise NoPlan(
                "TOO_FEW_HOLES",
                f"too few holes: the goal has {counted(len(group.homes), 'hole')} "
                f"for {counted(len(group.tubes), 'tube')} of type {group.kind}",
            )
    if not len(puzzle.moves(puzzle.start).state):
        raise NoPlan("NOTHING_CAN_MOVE", f"nothing can move: {_why_nothing_moves(puzzle)}")

    fixed = _fixed_tubes(puzzle)
    has_room = puzzle.has_room(fixed)
    for cell in np.flatnonzero(fixed & puzzle.misplaced(puzzle.start)).tolist():
        cause = (
            "lifting it is ruled out" if has_room[cell, 0] else "it is hemmed in by tubes that cannot either"
        )
        raise NoPlan(
            "UNSOLVABLE",
            f"no plan exists: the misplaced tube at {puzzle.places[cell]} can never move, as {cause}",
        )

    for number, group in enumerate(puzzle.groups, 1):
        fillable = has_room & ~fixed
        for ban in puzzle.bans:
            if ban.source is None and ban.group == number:
                fillable[ban.destination] &= ~ban.holds(puzzle.start * fixed)
        usable = int((fillable | (puzzle.start == number))[puzzle.is_home[number]].sum())
        if usable < len(group.tubes):
            raise NoPlan(
                "TOO_FEW_HOLES",
                f"too few holes: only {usable} of the goal's {len(group.homes)} can ever be reached, "
                f"for {counted(len(group.tubes), 'tube')} of type {group.kind}",
            )


def _why_nothing_moves(puzzle: Puzzle) -> str:
    tubes = puzzle.start > 0
    if np.array_equal(tubes, puzzle.holes):
        return "every hole is taken"
    if puzzle.bans:
        return "each move lacks room for the fingers or is ruled out"
    if not (tubes & puzzle.has_room(tubes)).any():
        return "no tube has room beside it for the fingers"
    return "no empty hole has room beside it for the fingers"


def _fixed_tubes(puzzle: Puzzle) -> Flags:
    """Those that would remain even if every tube that can be lifted vanished, again and again."""
    left = puzzle.start > 0
    while True:
        liftable = left & puzzle.has_room(left)
        for ban in puzzle.bans:
            if ban.destination is None and puzzle.start[ban.source, 0] == ban.group:
                liftable[ban.source] &= ~ban.holds(puzzle.start * left)
        if not liftable.any():
            return left
        left = left & ~liftable
