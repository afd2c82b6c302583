"""An order in which to fill a nearly full section of the goal.

Left to itself, a beam walls in holes there that it needs later, and notices too late.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from labtree.planners.tubes.estimate import MISPLACED, PLACED
from labtree.planners.tubes.puzzle import Costs, Puzzle

DRAFTS = 24
MOST_HOLES = 100
"""A draft takes time by the square of its holes."""


class Blueprint(NamedTuple):
    fillings: list[tuple[int, list[int]]]
    """In order: a hole, and the neighbours that must stay empty until it is filled."""
    spare: list[int]
    """The holes of those sections that stay empty."""

    def unsettle(self, tubes: Costs) -> NDArray[np.float32]:
        """Marks the tubes that came home out of turn as misplaced, and counts the moves that this adds."""
        was_placed = tubes == PLACED
        is_in_the_way = np.zeros(tubes.shape, bool)
        for hole, neighbours in self.fillings:
            is_open = ~was_placed[hole] | is_in_the_way[hole]
            is_in_the_way[[hole, *neighbours]] |= is_open
        is_early = is_in_the_way.copy()
        is_early[self.spare] = True
        is_early &= was_placed
        tubes[is_early] = MISPLACED
        return np.asarray(is_early.sum(0) + (is_in_the_way & (tubes > 0)).sum(0), np.float32)


def draw_up(puzzle: Puzzle, groups: Iterable[int], rng: random.Random) -> Blueprint | None:
    """For the sections of these groups: the draft that needs the fewest moves, if any works."""
    homes = {
        cell: group for group in sorted(groups) for cell in np.flatnonzero(puzzle.is_home[group]).tolist()
    }
    if not 0 < len(homes) <= MOST_HOLES:
        return None
    drafts = [draft for _ in range(DRAFTS) if (draft := _draft(puzzle, dict(homes), rng))]
    start = np.where(puzzle.misplaced(puzzle.start), MISPLACED, (puzzle.start > 0) * PLACED).astype(np.uint8)
    return min(drafts, key=lambda draft: draft.unsettle(start.copy()).item(), default=None)


def _draft(puzzle: Puzzle, full: dict[int, int], rng: random.Random) -> Blueprint | None:
    """Takes the full sections apart, and gives up a spare hole whenever nothing can be lifted."""
    excess = Counter(full.values())
    excess.subtract(puzzle.start.ravel().tolist())
    lifted, spare = [], []
    while full:
        ways = [
            (cell, neighbours)
            for cell in full
            for neighbours in puzzle.neighbour_sets[cell]
            if full.keys().isdisjoint(neighbours)
        ]
        if ways:
            cell, neighbours = rng.choice(ways)
            lifted.append((cell, neighbours, full.pop(cell)))
        elif needless := [cell for cell, group in full.items() if excess[group] > 0]:
            spare.append(rng.choice(needless))
            excess[full.pop(spare[-1])] -= 1
        else:
            return None
    fillings = []
    for cell, neighbours, group in lifted:
        excess[group] -= 1
        if excess[group] >= 0:
            spare.append(cell)
        else:
            fillings.append((cell, neighbours))
    return Blueprint(fillings[::-1], spare)
