"""Random racks that are known to have a plan."""

from __future__ import annotations

import random

from labtree.planners.tubes.moves import BadPattern, Grid, Place, Rows, checked, counted
from labtree.planners.tubes.puzzle import Group, Puzzle

MOVES_PER_TUBE = 10


def scramble(goal: Rows, tubes: int, seed: int = 0) -> Grid:
    """Fills random holes as `goal` says, then makes random legal moves. Every move can be undone."""
    pattern = checked(goal, "the goal")
    rng = random.Random(seed)
    marked = [
        Place(0, row, column) for row, kinds in enumerate(pattern) for column, k in enumerate(kinds) if k
    ]
    if not 0 <= tubes <= len(marked):
        raise BadPattern(f"the goal has {counted(len(marked), 'hole')}, so it cannot hold {tubes} tubes")
    groups = [Group(pattern[place.row][place.column], [place], []) for place in rng.sample(marked, tubes)]
    puzzle = Puzzle([(len(pattern), len(pattern[0]))], groups)
    state = puzzle.start
    for _ in range(MOVES_PER_TUBE * tubes):
        moves = puzzle.moves(state)
        if len(moves.state):
            state = moves.only([rng.randrange(len(moves.state))]).made_in(state)
    rack = [[0] * len(row) for row in pattern]
    for cell, place in puzzle.places.items():
        if state[cell, 0]:
            rack[place.row][place.column] = groups[state[cell, 0] - 1].kind
    return rack
