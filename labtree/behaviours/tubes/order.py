"""What the robot has been asked to do."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from labtree import Device
from labtree.planners.tubes import Place, WeightMap, arrange, misplaced, separate
from labtree.planners.tubes.arm.model import Rack
from labtree.planners.tubes.geometry import RACK
from labtree.planners.tubes.moves import Grid, Transfer
from labtree.planners.tubes.planning import Search
from labtree.planners.tubes.puzzle import IsHalted
from labtree.planners.tubes.weight_map import Record


class Order(Device):
    """The tree fills it in before anything moves. A simulated table reads it, to bring racks that suit."""

    simulated = True  # it touches no hardware, on any rig

    def __init__(self) -> None:
        self.goal: Grid | None = None
        """For the first rack, or for the second if a type is to be separated."""
        self.is_shown = False
        """Whether the goal is to be read from the second rack."""
        self.separate = 0
        """The type to move into the second rack, if any."""

    @property
    def racks_needed(self) -> int:
        return 2 if self.separate or self.is_shown else 1

    def numbered(self, racks: Sequence[Rack]) -> tuple[Rack, ...]:
        """The rack to work on first, and then the one that takes the separated tubes or shows the goal."""
        ranked = sorted(racks, key=self._rank, reverse=True)
        if self.is_shown:  # a pattern needs a hole for each tube, so it is the fuller one
            ranked[:2] = reversed(ranked[:2])
        return tuple(ranked)

    def goals(self, racks: int) -> list[Grid | None]:
        goal = self.goal or ([[self.separate] * RACK.columns] * RACK.rows if self.separate else None)
        return [goal if number == bool(self.separate) else None for number in range(racks)]

    def is_met(self, racks: Sequence[Rack]) -> bool:
        if not self.separate:
            return self.goal is not None and not misplaced(racks[0].contents, self.goal)
        first, second = (np.equal(rack.contents, self.separate) for rack in racks[:2])
        return not first.any() and not (self.goal and (second & np.not_equal(self.goal, self.separate)).any())

    def solve(
        self, racks: Sequence[Rack], weights: WeightMap, search: Search, is_halted: IsHalted
    ) -> list[Transfer]:
        """Raises `NoPlan`."""
        first = racks[0].contents
        if not self.separate:
            if self.goal is None:
                raise RuntimeError("there is no goal: run set_goal, and adopt_goal for one that is shown")
            return arrange(first, self.goal, weights=weights, search=search, is_halted=is_halted)
        # No other type may be parked in the second rack: a new plan would take it to belong there.
        strict = WeightMap()
        strict.records = weights.records + [
            Record(None, Place(1, row, column), kind, {})
            for kind in sorted({kind for kinds in first for kind in kinds} - {0, self.separate})
            for row, column in np.ndindex(RACK.rows, RACK.columns)
        ]
        return separate(
            first,
            racks[1].contents,
            self.separate,
            self.goal,
            weights=strict,
            search=search,
            is_halted=is_halted,
        )

    def _rank(self, rack: Rack) -> tuple[int, int, float]:
        tubes = [kind for kinds in rack.contents for kind in kinds if kind]
        return len(tubes) - tubes.count(self.separate), len(tubes), rack.pose.y
