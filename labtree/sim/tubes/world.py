"""The world that the simulated devices share: its options and its account of the run."""

from __future__ import annotations

import asyncio
import math
from collections import Counter
from functools import cached_property
from typing import Annotated, Any

from labtree import Context, Device, Range
from labtree.behaviours.tubes.order import Order
from labtree.extras import require
from labtree.planners.tubes import read_goal
from labtree.planners.tubes.arm.yumi import FingerName, Robot, Side
from labtree.planners.tubes.geometry import RACK, TUBES, RackPose
from labtree.planners.tubes.moves import Grid
from labtree.sim.tubes import table
from labtree.sim.tubes.cell import Cell
from labtree.sim.tubes.luck import Luck
from labtree.sim.violations import Violations

Chance = Annotated[float, Range(0, 1)]

FAULTS = {
    "overload": "overloads",
    "slip": "slips",
    "nudge": "nudges",
    "glare": "glares",
    "flicker": "flickers",
}


class World(Device):
    """The truth of the tube cell. The chances of its faults are frozen; `faults` scales them all.

    `rack` gives the tubes in place of random ones, and `pose` its x, y and yaw in metres and degrees.
    `pattern` fills the rack that shows a goal, and gives the types if the order has no goal.
    """

    simulated = True

    def __init__(
        self,
        context: Context,
        order: Order | None = None,
        tubes: Annotated[int, Range(0, RACK.rows * RACK.columns)] = 15,
        rack: Any = None,
        pose: tuple[float, float, float] | None = None,
        pattern: Any = "1112223330",
        side: Side = "right",
        fingers: FingerName = "sheet_metal",
        faults: Annotated[float, Range(0)] = 1.0,
        overload: Chance = 1 / 9,  # the paper's one demonstration: one in nine transfers
        slip: Chance = 0.04,  # the paper names these two without a rate: together they are rarer than that
        nudge: Chance = 0.04,
        glare: Chance = 0.005,  # together 1% of the tubes: the most that recognition is allowed to miss
        flicker: Chance = 0.005,
        speedup: Annotated[float, Range(0.001)] = 1.0,
    ) -> None:
        self.robot, self.speedup = Robot(side, fingers), speedup
        self._violations = Violations(context)
        chances = dict(zip(FAULTS, (overload, slip, nudge, glare, flicker), strict=True))
        self.luck = Luck(context.seed, {fault: faults * chance for fault, chance in chances.items()})
        self._order, self._tubes = order or Order(), tubes
        self._rack = None if rack is None else _tubes_in(rack, "rack")
        self._pattern = _tubes_in(pattern, "pattern")
        if pose and not (0.2 <= pose[0] <= 0.8 and abs(pose[1]) <= 0.5 and math.isfinite(pose[2])):
            raise ValueError(f"pose {list(pose)} is off the table: x is 0.2 to 0.8 m, and y -0.5 to 0.5 m")
        self._pose = pose and RackPose(pose[0], pose[1], math.radians(pose[2])).facing()
        self._faults: Counter[str] = Counter()

    async def open(self) -> None:
        await asyncio.to_thread(require, "mujoco", "tubes")

    @cached_property
    def cell(self) -> Cell:
        """The racks are brought when a device first needs them, and by then the order is known."""
        order, rng = self._order, self.luck.stream("table")
        mix = self._pattern if order.separate else self._goal() or self._pattern
        contents = [self._rack or table.random_rack(mix, self._tubes, rng)]
        contents += [table.EMPTY] if order.separate else [self._pattern] * order.is_shown
        racks = table.set_down(contents, self._pose, self.robot.side, rng)
        return Cell(self.robot, racks, self.luck, self._violations.add, self.note_fault)

    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds / self.speedup)

    def note_fault(self, fault: str) -> None:
        self._faults[fault] += 1

    def metrics(self) -> dict[str, float]:
        arranged = moves = 0
        if "cell" in vars(self):
            cell = self.cell
            is_whole = not cell.spilt and not cell.grip
            arranged = is_whole and table.is_as_asked(cell.racks, self._goal(), self._order.separate)
            moves = cell.moves
        faults = {metric: self._faults[fault] for fault, metric in FAULTS.items()}
        return {"arranged": int(arranged), "moves": moves, "violations": self._violations.count, **faults}

    def _goal(self) -> Grid | None:
        return self._pattern if self._order.is_shown else self._order.goal


def _tubes_in(rows: Any, option: str) -> Grid:
    grid = read_goal(rows)
    if grid != table.known_types(grid):
        raise ValueError(f"{option} may hold only the simulated types {', '.join(map(str, TUBES))}")
    return grid
