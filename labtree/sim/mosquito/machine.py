"""The moving parts of the bench, and the rules by which they can damage each other."""

from __future__ import annotations

from collections.abc import Callable

from labtree.sim.mosquito.drive import RETRACTED, Drive
from labtree.sim.mosquito.geometry import CLEAR_HEIGHT, HOME, Vector, passes_between_blades


class Machine:
    """Calls `report` when a motion starts that conflicts with where another part is or is going."""

    def __init__(self, now: Callable[[], float], report: Callable[[str], None]) -> None:
        self.stage: Drive[Vector] = Drive("gripper", HOME, now)
        self.table: Drive[float] = Drive("table", 0.0, now)  # in slots, counting on past a revolution
        self.jaws: Drive[float] = Drive("jaws", RETRACTED, now)
        self.cutter: Drive[float] = Drive("cutter", RETRACTED, now)
        self.squeezer: Drive[float] = Drive("squeezer", RETRACTED, now)
        self.collector: Drive[float] = Drive("collector", RETRACTED, now)
        self.slot_cleaner: Drive[float] = Drive("slot cleaner", RETRACTED, now)
        self._slot_tools = (self.cutter, self.squeezer, self.collector, self.slot_cleaner)
        self._report = report

        self.table.on_start = self._check_turn
        self.stage.on_start = self._check_stage
        self.cutter.on_start = self._check_cut
        self.squeezer.on_start = lambda: self._check_stroke(self.squeezer)
        self.collector.on_start = lambda: self._check_stroke(self.collector)
        self.slot_cleaner.on_start = lambda: self._check_stroke(self.slot_cleaner)

    @property
    def table_is_indexed(self) -> bool:
        """Whether the table is at rest with a slot at each station."""
        return not self.table.moving and self.table.target % 1 == 0

    def tools_down(self) -> list[str]:
        """The tools that are in a slot or on their way into one."""
        down = [tool.name for tool in self._slot_tools if _is_out(tool)]
        if min(self.stage.position[2], self.stage.target[2]) < CLEAR_HEIGHT:
            down.append(self.stage.name)
        return down

    def _check_turn(self) -> None:
        for tool in self.tools_down():
            self._report(f"the table turned with the {tool} in a slot")

    def _check_stroke(self, tool: Drive[float]) -> None:
        if tool.target > tool.origin and not self.table_is_indexed:
            self._report(f"the {tool.name} went down while the table was between slots")

    def _check_cut(self) -> None:
        self._check_stroke(self.cutter)
        closing = self.cutter.target > self.cutter.origin
        if closing and passes_between_blades(self.stage.position, self.stage.target):
            self._report("the blades closed with the gripper between them")

    def _check_stage(self) -> None:
        origin, target = self.stage.origin, self.stage.target
        if target[2] < min(origin[2], CLEAR_HEIGHT) and not self.table_is_indexed:
            self._report("the gripper went down while the table was between slots")
        if _is_out(self.cutter) and passes_between_blades(origin, target):
            self._report("the gripper ran into the closed blades")


def _is_out(tool: Drive[float]) -> bool:
    return tool.target > RETRACTED or tool.position > RETRACTED
