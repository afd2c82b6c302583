"""Scores states for the beam. A score is no lower bound on the moves, so it could not serve A*.

The weights were fitted on scrambled racks of 30 and 33 tubes, with seeds that the benchmark does not use.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from labtree.planners.tubes.puzzle import Ban, Costs, Flags, Puzzle

MISPLACED, PLACED = 1, 8
"""What it costs to get a tube out of the way. A misplaced one has to move anyway."""
GLANCE, DEEPEST = 3, 16
"""How far to follow the tubes in the way of those in the way, without and with `thorough`."""

PER_DIGGING, PER_LOCKED_TUBE, PER_SPARE_HOLE = 0.5, 0.5, 0.08
PER_MISSING_HOLE = {1: 0.15, PLACED: 0.8, 2 * PLACED: 1.0, 28: 2.8}
"""For each tube that finds no hole of its type with a cost below the key."""


def estimate(puzzle: Puzzle, tubes: Costs, waiting: NDArray[np.int16], thorough: bool) -> NDArray[np.float32]:
    """The trouble ahead, beyond one move for each misplaced tube.

    `tubes` holds 0, MISPLACED or PLACED. `waiting` counts the misplaced by group and state. A glance takes
    tubes that block each other for easy to move. `thorough` finds the real way in, at several times the cost.
    """
    word = np.uint16 if thorough else np.uint8
    tubes = tubes.astype(word, copy=False)
    is_tube = np.sign(tubes)
    hopeless = np.iinfo(word).max // 5 - PLACED - 1  # a sum of five must fit the word
    ceiling = np.full(tubes.shape[1], hopeless, word)
    clearing = is_tube * ceiling if thorough else tubes
    for _ in range(DEEPEST if thorough else GLANCE):
        digging = np.minimum(puzzle.obstruction(clearing), ceiling)
        lifting = digging.copy()
        for ban in puzzle.bans:
            if ban.destination is None and puzzle.start[ban.source, 0] == ban.group:
                lifting[ban.source] = np.maximum(lifting[ban.source], _lapsing(ban, clearing, hopeless))
        clearing, before = lifting * is_tube + tubes, clearing
        if thorough and np.array_equal(clearing, before):
            break

    lifting *= (tubes == MISPLACED).view(np.uint8)
    trouble: NDArray[np.float32] = np.float32(PER_DIGGING) * lifting.sum(0, np.uint32).astype(np.float32)
    trouble += np.float32(PER_LOCKED_TUBE) * _count(lifting >= PLACED)

    filling = digging + tubes + (tubes == PLACED).view(np.uint8) * ceiling
    for group in np.flatnonzero(waiting.any(1)):
        costs = filling.copy() if puzzle.bans else filling
        for ban in puzzle.bans:
            if ban.source is None and ban.group == group:
                costs[ban.destination] = np.maximum(costs[ban.destination], _lapsing(ban, clearing, hopeless))
        homes, need = costs[puzzle.is_home[group]], waiting[group]
        for limit, weight in PER_MISSING_HOLE.items():
            room = _count(homes < limit)
            trouble += np.float32(weight) * np.maximum(need - room, 0)
            if limit == PLACED:  # filling one hole often closes another
                trouble += np.float32(PER_SPARE_HOLE) * np.maximum(2 * need - room, 0)
    return trouble


def _lapsing(ban: Ban, clearing: Costs, hopeless: int) -> Costs:
    """The cost of moving the easiest of its blockers."""
    return np.asarray(clearing[ban.blockers].min(0, initial=hopeless))


def _count(flags: Flags) -> NDArray[np.int16]:
    word = np.uint8 if len(flags) < 256 else np.int16  # bytes add up much faster
    return np.asarray(flags.view(np.uint8).sum(0, word), np.int16)
