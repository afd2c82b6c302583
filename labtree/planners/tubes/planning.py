"""From racks and goals to moves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

from labtree.planners.tubes.astar import astar
from labtree.planners.tubes.beam import beam
from labtree.planners.tubes.dead_ends import refuse_dead_ends
from labtree.planners.tubes.moves import (
    BadPattern,
    Grid,
    Move,
    NoPlan,
    Place,
    Rows,
    Transfer,
    checked,
    counted,
    shape_of,
)
from labtree.planners.tubes.puzzle import Exhausted, Group, IsHalted, Puzzle, never
from labtree.planners.tubes.weight_map import WeightMap

Search = Literal["beam", "astar"]

SEARCHES = {"beam": (beam, 4_000_000), "astar": (astar, 1_000_000)}
"""Each with its default budget, in states."""


def plan(
    rack: Rows,
    goal: Rows,
    *,
    weights: WeightMap | None = None,
    search: Search = "beam",
    budget: int | None = None,
) -> list[Move]:
    """Moves ((row, column), (row, column)) that leave each tube in a hole that `goal` marks with its type.

    In `rack`, 0 is an empty hole and k a tube of type k. The search looks at about `budget` states at most,
    and makes no move that `weights` rules out. Raises `NoPlan` or `BadPattern`.
    """
    transfers = arrange(rack, goal, weights=weights, search=search, budget=budget)
    return [(source[1:], destination[1:]) for source, destination in transfers]


def arrange(
    rack: Rows,
    goal: Rows,
    *,
    weights: WeightMap | None = None,
    search: Search = "beam",
    budget: int | None = None,
    is_halted: IsHalted = never,
) -> list[Transfer]:
    """`plan`, with each hole as a `Place`."""
    tubes = checked(rack, "the rack")
    pattern = _goal_for(tubes, goal)
    groups = [Group(kind, _places(0, tubes, kind), _places(0, pattern, kind)) for kind in _kinds(tubes)]
    return _solve([tubes], groups, weights, search, budget, is_halted)


def separate(
    first: Rows,
    second: Rows,
    kind: int,
    goal: Rows | None = None,
    *,
    weights: WeightMap | None = None,
    search: Search = "beam",
    budget: int | None = None,
    is_halted: IsHalted = never,
) -> list[Transfer]:
    """Moves that bring all tubes of type `kind` into the second rack: anywhere, or where `goal` has `kind`.

    Other tubes move only to make way, and end in the rack that they began in.
    """
    racks = [checked(first, "the first rack"), checked(second, "the second rack")]
    if not isinstance(kind, int) or kind < 1:
        raise BadPattern(f"the type to separate must be a whole number from 1, not {kind!r}")
    homes = _places(1, racks[1]) if goal is None else _places(1, _goal_for(racks[1], goal), kind)
    groups = [Group(kind, _places(0, racks[0], kind) + _places(1, racks[1], kind), homes)]
    groups += [
        Group(other, _places(number, rack, other), _places(number, rack))
        for number, rack in enumerate(racks)
        for other in _kinds(rack)
        if other != kind
    ]
    arriving, free = len(_places(0, racks[0], kind)), len(_places(1, racks[1], 0))
    if arriving > free:
        raise NoPlan(
            "TOO_FEW_HOLES",
            f"too few holes: the second rack has {counted(free, 'empty hole')} "
            f"for {counted(arriving, 'tube')} of type {kind}",
        )
    return _solve(racks, groups, weights, search, budget, is_halted)


def move_away(
    rows: Rows, place: Place, weights: WeightMap, search: Search, is_halted: IsHalted
) -> list[Transfer]:
    """Moves that take the tube at `place` to any other hole. Others move only to make way."""
    rack = checked(rows, "the rack")
    holes = _places(0, rack)
    groups = [Group(rack[place.row][place.column], [place], [hole for hole in holes if hole != place])]
    groups += [
        Group(kind, [tube for tube in _places(0, rack, kind) if tube != place], holes)
        for kind in _kinds(rack)
    ]
    return _solve([rack], groups, weights, search, None, is_halted)


def _solve(
    racks: Sequence[Grid],
    groups: Sequence[Group],
    weights: WeightMap | None,
    search: str,
    budget: int | None,
    is_halted: IsHalted,
) -> list[Transfer]:
    if search not in SEARCHES:
        raise ValueError(f"`search` must be {' or '.join(SEARCHES)}, not {search!r}")
    run, usual_budget = SEARCHES[search]
    if budget is None:
        budget = usual_budget
    if not budget >= 1:
        raise ValueError(f"`budget` must be at least 1, not {budget!r}")
    shapes = [(len(rack), len(rack[0])) for rack in racks]
    puzzle = Puzzle(shapes, groups, weights.records if weights else (), is_halted)
    strays = int(puzzle.misplaced(puzzle.start).sum())
    if not strays:
        return []
    refuse_dead_ends(puzzle)
    try:
        steps = run(puzzle, budget)
    except Exhausted:
        ruled_out = " without the moves ruled out" if puzzle.bans else ""
        raise NoPlan(
            "UNSOLVABLE", f"no plan exists: none of the arrangements reachable{ruled_out} fits the goal"
        ) from None
    if steps is None:
        raise NoPlan(
            "BUDGET_SPENT",
            f"the search budget of {budget:,} states is spent, with no plan for "
            f"{counted(strays, 'misplaced tube')}. Take some tubes out, allow more holes, or raise `budget`",
        )
    return [(puzzle.places[source], puzzle.places[destination]) for source, destination in steps]


def _goal_for(rack: Grid, goal: Rows) -> Grid:
    pattern = checked(goal, "the goal")
    if shape_of(pattern) != shape_of(rack):
        raise BadPattern(f"the goal is {shape_of(pattern)}, but the rack is {shape_of(rack)}")
    return pattern


def _kinds(rack: Grid) -> list[int]:
    return sorted({kind for row in rack for kind in row} - {0})


def _places(number: int, rack: Grid, kind: int | None = None) -> list[Place]:
    return [
        Place(number, row, column)
        for row, kinds in enumerate(rack)
        for column, each in enumerate(kinds)
        if kind in (None, each)
    ]
