"""The rules of the task level, applied to many states at once. Both searches move by them.

An array over states has the cells on its first axis, so that a step to a neighbour is a slice.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from labtree.planners.tubes.moves import Place
from labtree.planners.tubes.weight_map import Record

States = NDArray[np.int16]
"""By cell and state: 0, or the number of the group whose tube stands there, from 1."""
Flags = NDArray[np.bool_]
Costs = NDArray[np.unsignedinteger[Any]]
Indices = NDArray[np.intp]
Step = tuple[int, int]
"""A move from cell to cell."""


IsHalted = Callable[[], bool]


def never() -> bool:
    return False


class Halted(Exception):
    """Nobody waits for the search any more."""


class Exhausted(Exception):
    """A search has been to every state that can be reached."""


class Group(NamedTuple):
    """Tubes of one type that may take each other's places, and the holes in which they may end."""

    kind: int
    tubes: Sequence[Place]
    homes: Sequence[Place]


class Ban(NamedTuple):
    """A record of the weight map, in cells."""

    source: int | None
    destination: int | None
    group: int
    blockers: list[int]
    blames: Flags
    """By blocker and group: whether a tube of that group there is the one to blame."""

    def holds(self, states: States) -> Flags:
        return np.asarray(self.blames[np.arange(len(self.blockers))[:, None], states[self.blockers]].all(0))


class Moves(NamedTuple):
    state: Indices
    group: Indices
    source: Indices
    destination: Indices

    def only(self, which: Indices | Flags | slice | list[int]) -> Moves:
        return Moves(*(column[which] for column in self))

    def made_in(self, states: States) -> States:
        """The state that each move leads to."""
        children, each = states.take(self.state, 1), np.arange(len(self.state))
        children[self.source, each] = 0
        children[self.destination, each] = self.group
        return children


class Puzzle:
    """The racks lie on one board, row after row, with cells that stay empty around each."""

    def __init__(
        self,
        shapes: Sequence[tuple[int, int]],
        groups: Sequence[Group],
        records: Sequence[Record] = (),
        is_halted: IsHalted = never,
    ) -> None:
        self._is_halted = is_halted
        self.groups = groups
        self._stride = max(columns for _, columns in shapes) + 1
        self.places: dict[int, Place] = {}
        top = 1
        for rack, (rows, columns) in enumerate(shapes):
            for row, column in np.ndindex(rows, columns):
                self.places[(top + row) * self._stride + 1 + column] = Place(rack, row, column)
            top += rows + 1
        cells = {place: cell for cell, place in self.places.items()}
        self.size = top * self._stride + 1
        self.holes = np.isin(np.arange(self.size), list(self.places))[:, None]

        self.start: States = np.zeros((self.size, 1), np.int16)
        self.is_home = np.zeros((len(groups) + 1, self.size), bool)
        for number, group in enumerate(groups, 1):
            self.start[[cells[place] for place in group.tubes]] = number
            self.is_home[number, [cells[place] for place in group.homes]] = True
        self.bans = [
            Ban(
                record.source and cells[record.source],
                record.destination and cells[record.destination],
                number,
                [cells[place] for place in record.blockers],
                np.array(list(record.blockers.values()))[:, None] == [0, *(each.kind for each in groups)],
            )
            for record in records
            for number, group in enumerate(groups, 1)
            if group.kind == record.kind
            and all(place in cells for place in (*record[:2], *record.blockers) if place)
        ]

    @cached_property
    def neighbour_sets(self) -> dict[int, list[list[int]]]:
        """For each hole, the six sets of which one must be empty. `obstruction` does the same much faster."""
        row = self._stride
        corners = [[up - 1, up, up + 1, side, side - up] for up in (-row, row) for side in (-1, 1)]
        return {
            cell: [
                [cell + step for step in steps if cell + step in self.places]
                for steps in ([-row, row], [-1, 1], *corners)
            ]
            for cell in self.places
        }

    def obstruction(self, costs: Costs) -> Costs:
        """For each cell, the least sum of `costs` over one of the six sets of neighbours."""
        row = self._stride
        inner = self.size - 2 * row - 2

        def at(values: Costs, offset: int) -> Costs:
            return values[offset : offset + inner]

        # Each array is indexed by the first cell that it covers, and 0 is the neighbour to the north-west.
        beside = costs[:-2] + costs[2:]
        three_across = beside + costs[1:-1]
        two_down = costs[:-row] + costs[row:]
        either_side = np.minimum(two_down[:-2], two_down[2:])
        least = np.zeros_like(costs)
        best = at(least, row + 1)
        np.minimum(at(costs, 1) + at(costs, 2 * row + 1), at(beside, row), out=best)
        np.minimum(best, at(three_across, 0) + at(either_side, row), out=best)
        np.minimum(best, at(three_across, 2 * row) + at(either_side, 0), out=best)
        return least

    def has_room(self, tubes: Flags) -> Flags:
        """Where the fingers fit: one of the six sets of neighbours is empty."""
        return np.asarray(self.obstruction(tubes.view(np.uint8)) == 0)

    def misplaced(self, states: States) -> Flags:
        return (states > 0) & ~self.is_home[states, np.arange(self.size)[:, None]]

    def moves(self, states: States) -> Moves:
        """All that the fingers have room for and the weight map allows."""
        if self._is_halted():  # every search comes here at each step
            raise Halted
        tubes = states > 0
        state, source = np.divmod(np.flatnonzero((tubes & self.has_room(tubes)).T), self.size)
        group, each = states[source, state].astype(np.intp), np.arange(len(state))
        others = tubes.take(state, 1)
        targets = self.holes & ~others
        others[source, each] = False
        targets &= self.has_room(others)
        for ban in self.bans:
            is_banned = (group == ban.group) & ban.holds(states)[state] & others[ban.blockers].all(0)
            if ban.source is not None:
                is_banned &= source == ban.source
            targets[slice(None) if ban.destination is None else ban.destination] &= ~is_banned
        destination, lift = np.divmod(np.flatnonzero(targets), max(len(state), 1))
        return Moves(state[lift], group[lift], source[lift], destination)

    def gains(self, moves: Moves) -> NDArray[np.int8]:
        """By how many each move lowers the number of misplaced tubes."""
        is_home, offset = self.is_home.view(np.int8).ravel(), moves.group * self.size
        return np.asarray(is_home[offset + moves.destination] - is_home[offset + moves.source])
