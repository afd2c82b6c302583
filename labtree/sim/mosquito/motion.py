"""The simulated stage and turntable."""

from __future__ import annotations

import math

from labtree import Duration, Failure
from labtree.drivers.stage import Position, Stage
from labtree.drivers.turntable import Turntable
from labtree.sim.mosquito.driven import DrivenDevice
from labtree.sim.mosquito.geometry import HOME, SLOTS, TRAVEL, Vector
from labtree.sim.mosquito.world import World


class SimStage(DrivenDevice[Vector], Stage):
    def __init__(self, world: World) -> None:
        super().__init__(world, world.machine.stage)
        self._homed = False

    @property
    def position(self) -> Position:
        x, y, z = self._drive.position
        return Position(round(x), round(y), round(z))

    async def home(self) -> None:
        self._require_idle()
        self._homed = False
        x, y, _ = self._drive.position
        for target in ((x, y, HOME[2]), HOME):
            await self._travel(target, self._world.stage_seconds(target))
        self._homed = True

    async def move_to(
        self, x: int | None = None, y: int | None = None, z: int | None = None, *, speed: float | None = None
    ) -> None:
        self._require_idle()
        if not self._homed:
            raise Failure("NOT_HOMED", "the stage has not been homed")
        here = self._drive.position
        target = (here[0] if x is None else x, here[1] if y is None else y, here[2] if z is None else z)
        for axis, counts, (low, high) in zip("xyz", target, TRAVEL, strict=True):
            if not low <= counts <= high:
                raise Failure("LIMIT_SWITCH", f"{axis} = {counts} is outside its travel, {low} to {high}")
        if target != here:
            slowed = 0.0 if speed is None else math.dist(here, target) / max(speed, 1)
            await self._travel(target, max(slowed, self._world.stage_seconds(target)))


class SimTurntable(DrivenDevice[float], Turntable):
    def __init__(self, world: World, turn_time: Duration = 0.8) -> None:
        super().__init__(world, world.machine.table)
        self._turn_time = turn_time
        self._homed = False

    @property
    def slots(self) -> int:
        return SLOTS

    async def home(self) -> None:
        self._require_idle()
        self._homed = False
        await self._turn(0)
        self._homed = True

    async def turn_to(self, slot: int) -> None:
        self._require_idle()
        if not self._homed:
            raise Failure("NOT_HOMED", "the turntable has not been homed")
        await self._turn(slot)

    async def _turn(self, slot: int) -> None:
        here = self._drive.position
        target = round(here + (slot - here) % SLOTS)
        if target != here:
            # The table is heavy, so acceleration sets the time.
            await self._travel(target, self._turn_time * math.sqrt(target - here))
