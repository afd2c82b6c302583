"""The default search: beams of growing width, each of which has to beat the best plan so far."""

from __future__ import annotations

import itertools
import math
import random

import numpy as np
from numpy.typing import NDArray

from labtree.planners.tubes.blueprints import Blueprint, draw_up
from labtree.planners.tubes.estimate import MISPLACED, PLACED, estimate
from labtree.planners.tubes.puzzle import Exhausted, Indices, Moves, Puzzle, States, Step

FIRST_WIDTH, WIDENING = 8, 3
MOVES_PER_STATE = 100
"""On average, no more are scored. Those that bring a tube home come first."""
PATIENCE = 12
"""A beam ends after so many moves without a better score."""
CAUTION, BOLDNESS = 1.0, 0.2
"""The weight of the trouble ahead. Caution finds a plan more often, and boldness a shorter one."""
POLISHING, POLISHING_ROUNDS = 400_000, 2
"""With a plan in hand, the search ends before it has spent that, or after so many beams without a gain."""
ROUNDABOUT = 1.5
"""A first plan with more moves than that for each misplaced tube earns one more cautious beam."""
LEVEL_COST, LISTED_PER_SCORED, THOROUGH_COST = 1_000, 4, 4
"""The other work counts against the budget too, by what it costs beside scoring a state."""
BATCH = 4_096
"""So many states fit the processor's cache."""
MOST_LISTED = 2**21
"""Of moves at one depth. It bounds the memory on large racks."""


def beam(puzzle: Puzzle, budget: int) -> list[Step] | None:
    """The shortest plan found, or None if there was none among `budget` states."""
    search = _Search(puzzle, budget)
    best, width = None, FIRST_WIDTH
    for caution in itertools.cycle((CAUTION, BOLDNESS)):
        if best := search.sweep(width, caution, width > FIRST_WIDTH):
            break
        if search.is_complete:
            raise Exhausted
        if best := search.sweep_by_blueprint(width):
            break
        if search.spent >= budget:
            return None
        if caution == BOLDNESS:
            width *= WIDENING
    assert best

    fewest = puzzle.misplaced(puzzle.start).sum()
    if len(best) > ROUNDABOUT * fewest and not search.is_complete:
        best = search.sweep(FIRST_WIDTH, CAUTION, True, len(best) - 1) or best
    search.budget = min(budget, search.spent + POLISHING)
    width, vain = FIRST_WIDTH, 0
    while len(best) > fewest and not search.is_complete and search.spent < search.budget:
        shorter = search.sweep(width, BOLDNESS, False, len(best) - 1)
        best, width, vain = shorter or best, width * WIDENING, 0 if shorter else vain + 1
        if vain == POLISHING_ROUNDS:
            break
    return best


class _Search:
    def __init__(self, puzzle: Puzzle, budget: int) -> None:
        self._puzzle = puzzle
        # A state's key is the exclusive or of a random number for each tube. PCG64's raw stream is the same
        # in every version of numpy, and so are the plans.
        self._salt = np.random.PCG64(0).random_raw(puzzle.is_home.size).reshape(puzzle.is_home.shape)
        self._salt[0] = 0
        tubes = int(np.count_nonzero(puzzle.start))
        self._widest = max(1, MOST_LISTED // (tubes * len(puzzle.places)))
        self._rng = random.Random(0)
        self._troubled: set[int] = set()
        """The groups that a sweep did not get home."""
        self.budget = budget
        self.spent = 0
        self.is_complete = False
        """Whether the last sweep left out no state that could have led to a shorter plan."""

    def sweep_by_blueprint(self, width: int) -> list[Step] | None:
        if self.spent >= self.budget or not (blueprint := draw_up(self._puzzle, self._troubled, self._rng)):
            return None
        return self.sweep(width, BOLDNESS, False, blueprint=blueprint)

    def sweep(
        self,
        width: int,
        caution: float,
        thorough: bool,
        longest: float = math.inf,
        blueprint: Blueprint | None = None,
    ) -> list[Step] | None:
        puzzle, states, width = self._puzzle, self._puzzle.start, min(width, self._widest)
        keys = seen = np.bitwise_xor.reduce(self._salt[states, np.arange(puzzle.size)[:, None]], 0)
        history: list[Moves] = []
        record, record_depth, closest = math.inf, 0, states
        self.is_complete = True
        for depth in itertools.count(1):
            moves = puzzle.moves(states)
            self.spent += LEVEL_COST + len(moves.state) // LISTED_PER_SCORED
            gains = puzzle.gains(moves)
            left = puzzle.misplaced(states).sum(0)[moves.state] - gains
            hopeful = np.flatnonzero(depth + left <= longest)
            moves, gains, left = moves.only(hopeful), gains[hopeful], left[hopeful]
            if not left.all():
                return _trace([*history, moves], int(left.argmin()))
            keys = keys[moves.state] ^ self._salt[moves.group, moves.source]
            keys ^= self._salt[moves.group, moves.destination]
            fresh = _first_unseen(keys, seen)
            if not len(fresh):
                return None
            self.is_complete &= len(fresh) <= width
            if not blueprint:
                fresh = fresh[np.argsort(-gains[fresh], kind="stable")[: width * MOVES_PER_STATE]]
            scores = left[fresh] + self._trouble(states, moves.only(fresh), caution, thorough, blueprint)
            kept = fresh[np.argsort(scores, kind="stable")[:width]]
            if scores.min() < record:
                record, record_depth = scores.min(), depth
            if self.spent >= self.budget or (depth - record_depth >= PATIENCE and not self.is_complete):
                break
            history.append(moves.only(kept))
            states, keys = history[-1].made_in(states), keys[kept]
            seen = np.concatenate([seen, keys])
            if depth == record_depth:
                closest = states[:, :1]
        self._troubled.update(closest[puzzle.misplaced(closest)].tolist())
        self.is_complete = False
        return None

    def _trouble(
        self, states: States, moves: Moves, caution: float, thorough: bool, blueprint: Blueprint | None
    ) -> NDArray[np.float32]:
        puzzle = self._puzzle
        self.spent += len(moves.state) * (THOROUGH_COST if thorough else 1)
        is_misplaced = puzzle.misplaced(states)
        tubes = np.where(is_misplaced, MISPLACED, (states > 0) * PLACED).astype(np.uint8)
        groups = np.arange(len(puzzle.groups) + 1, dtype=np.int16)[:, None]
        waiting = (np.where(is_misplaced, states, -1) == groups[..., None]).sum(1, np.int16)
        scores = []
        for start in range(0, len(moves.state), BATCH):
            batch = moves.only(slice(start, start + BATCH))
            moved, each = tubes.take(batch.state, 1), np.arange(len(batch.state))
            moved[batch.source, each] = 0
            arrives = puzzle.is_home[batch.group, batch.destination]
            moved[batch.destination, each] = np.where(arrives, PLACED, MISPLACED)
            still_waiting = waiting.take(batch.state, 1) - (batch.group == groups) * puzzle.gains(batch)
            detours = blueprint.unsettle(moved) if blueprint else 0
            scores.append(detours + np.float32(caution) * estimate(puzzle, moved, still_waiting, thorough))
        return np.concatenate(scores)


def _first_unseen(keys: NDArray[np.uint64], seen: NDArray[np.uint64]) -> Indices:
    """Where each key that is not in `seen` first stands, in the order of the keys, which is arbitrary."""
    # With its position in the low bits of each key, a plain sort does the work of a far slower stable one.
    low = np.uint64(2 * MOST_LISTED - 1)
    merged = np.concatenate([seen & ~low, keys & ~low | np.arange(1, len(keys) + 1, dtype=np.uint64)])
    merged.sort()
    is_first = np.concatenate([[True], (merged[1:] ^ merged[:-1]) > low])
    positions = (merged[is_first] & low).astype(np.intp)
    return np.asarray(positions[positions > 0] - 1)


def _trace(history: list[Moves], index: int) -> list[Step]:
    steps = []
    for moves in reversed(history):
        steps.append((int(moves.source[index]), int(moves.destination[index])))
        index = moves.state[index]
    return steps[::-1]
