"""The world's moving parts, wired to an emulated Galil controller and an emulated Arduino."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Annotated, Literal

from labtree import Duration, Range
from labtree.sim.firmata import FirmataEmulator, FirmataFault
from labtree.sim.galil import EmulatedAxis, GalilEmulator, GalilFault, Shaft
from labtree.sim.mosquito.drive import ENGAGED, OBSTRUCTED_AT, RETRACTED, Drive, Place
from labtree.sim.mosquito.geometry import HOME, SLOTS, TRAVEL
from labtree.sim.mosquito.pace import STROKE_TIMES
from labtree.sim.mosquito.world import World

Motion = Annotated[int, Range(1)]
ToolFault = Literal[
    FirmataFault,
    "jam",  # the tool that is setting off stays where it is, for good
    "obstruct",  # it stops halfway, this once
]

COUNTS_PER_SLOT = 10_000
OVERTRAVEL = 200  # from the end of the travel to the limit switch
RETRACTED_ANGLE, ENGAGED_ANGLE = 20, 140


class EmulatedGalil(GalilEmulator):
    """The stage is on axes A, B and C, and the table on D."""

    def __init__(
        self, world: World, faults: dict[GalilFault, Motion] | None = None, outage: Duration = 3.0
    ) -> None:
        self._machine = world.machine
        shafts = {
            letter: Shaft(position, home, (low - OVERTRAVEL, high + OVERTRAVEL))
            for letter, position, home, (low, high) in zip(
                "ABC", self._machine.stage.position, HOME, TRAVEL, strict=True
            )
        }
        shafts["D"] = Shaft(period=SLOTS * COUNTS_PER_SLOT)
        super().__init__(shafts, world.speedup, faults, outage)

    def moved(self, begun: list[EmulatedAxis]) -> None:
        x, y, z, table = self.axes.values()
        self._follow(self._machine.stage, [x, y, z], (x.destination, y.destination, z.destination), begun)
        self._follow(self._machine.table, [table], table.destination / COUNTS_PER_SLOT, begun)

    def _follow(
        self, drive: Drive[Place], axes: list[EmulatedAxis], target: Place, begun: list[EmulatedAxis]
    ) -> None:
        seconds = max(0.0, *(axis.profile.ends - self.now() for axis in axes))
        if any(axis in begun for axis in axes):
            drive.start(target, seconds)
        elif drive.moving and target != drive.target:
            drive.redirect(target, seconds)
        if not any(axis.moving for axis in axes):
            drive.finish()


class EmulatedArduino(FirmataEmulator):
    """Servos are on pins 2 to 6, their pairs of end switches on 22 to 31, and the valves on 7 to 9."""

    def __init__(
        self, world: World, faults: dict[ToolFault, Motion] | None = None, outage: Duration = 3.0
    ) -> None:
        super().__init__(faults, outage)
        self._world = world
        self._timers: dict[Drive[float], asyncio.TimerHandle] = {}
        self._jammed: set[Drive[float]] = set()
        machine, dissection = world.machine, world.dissection
        self._latest = machine.jaws
        tools = (machine.jaws, machine.cutter, machine.squeezer, machine.collector, machine.slot_cleaner)
        for index, tool in enumerate(tools):
            self.servos[2 + index] = partial(self._steer, tool)
            self.switches[22 + 2 * index] = partial(_rests_at, tool, RETRACTED)
            self.switches[23 + 2 * index] = partial(_rests_at, tool, ENGAGED)
        for pin, flush in enumerate(
            (dissection.flush_gland, dissection.flush_slot, dissection.flush_jaws), 7
        ):
            self.outputs[pin] = partial(_valve, flush)

    async def close(self) -> None:
        await super().close()
        for timer in self._timers.values():
            timer.cancel()

    def inject(self, fault: str) -> None:
        if fault not in ("jam", "obstruct"):
            super().inject(fault)
            return
        self.injected.append(fault)
        tool = self._latest
        self._move(tool, tool.origin if fault == "jam" else (tool.origin + tool.target) / 2, tool.redirect)
        if fault == "jam":
            self._jammed.add(tool)

    def _steer(self, tool: Drive[float], angle: int | None) -> None:
        if tool in self._jammed:
            return
        if angle is None:
            self._move(tool, tool.position, tool.redirect)
            return
        target = min(max((angle - RETRACTED_ANGLE) / (ENGAGED_ANGLE - RETRACTED_ANGLE), RETRACTED), ENGAGED)
        if target > tool.position and self._world.is_obstructed(tool):
            target = max(tool.position, OBSTRUCTED_AT)
        if target != tool.position or tool.moving:
            self._move(tool, target, tool.start)
            self._latest = tool
            self.motion_started()

    def _move(self, tool: Drive[float], target: float, begin: Callable[[float, float], None]) -> None:
        stroke_time = STROKE_TIMES.get(tool.name, self._world.cut_time / 2)
        seconds = abs(target - tool.position) * stroke_time
        begin(target, seconds)
        if tool in self._timers:
            self._timers[tool].cancel()
        self._timers[tool] = asyncio.get_running_loop().call_later(
            seconds / self._world.speedup, self._rest, tool
        )
        if not seconds:
            self._rest(tool)

    def _rest(self, tool: Drive[float]) -> None:
        tool.finish()
        self.scan()


def _rests_at(tool: Drive[float], end: float) -> bool:
    return not tool.moving and tool.position == end


def _valve(flush: Callable[[], None], is_open: bool) -> None:
    if not is_open:
        flush()
