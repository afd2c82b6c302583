"""The paper's search: A* on moves made plus tubes misplaced, with ties going to fewer misplaced."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from labtree.planners.tubes.puzzle import Exhausted, Puzzle, Step


def astar(puzzle: Puzzle, budget: int) -> list[Step] | None:
    """A shortest plan, or None once `budget` states have been generated."""
    state = puzzle.start
    key = state.tobytes()
    came_from: dict[bytes, tuple[bytes, Step] | None] = {key: None}
    made, left = 0, int(puzzle.misplaced(state).sum())
    # Siblings of equal cost share one entry, and become states only when their turn comes.
    frontier: list[tuple[int, int, int, bytes, Iterator[Step]]] = []
    order = itertools.count()
    while left:
        if budget <= 0:
            return None
        moves = puzzle.moves(state)
        budget -= len(moves.state)
        gains = puzzle.gains(moves)
        for gain in (1, 0, -1):
            steps = _steps(np.stack([moves.source, moves.destination], 1)[gains == gain].astype(np.int16))
            heapq.heappush(frontier, (made + 1 + left - gain, left - gain, next(order), key, steps))
        while key in came_from:
            if not frontier:
                raise Exhausted
            cost, left, _, parent, steps = frontier[0]
            step = next(steps, None)
            if step is None:
                heapq.heappop(frontier)
                continue
            state = np.frombuffer(parent, np.int16)[:, None].copy()
            state[step[1], 0], state[step[0], 0] = state[step[0], 0], 0
            key, made, link = state.tobytes(), cost - left, (parent, step)
        came_from[key] = link
    plan = []
    while way := came_from[key]:
        key, step = way
        plan.append(step)
    return plan[::-1]


def _steps(pairs: NDArray[np.int16]) -> Iterator[Step]:
    yield from map(tuple, pairs.tolist())
