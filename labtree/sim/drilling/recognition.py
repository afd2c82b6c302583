"""The two recognisers in `statistical` mode, which run no network."""

from __future__ import annotations

import asyncio
from typing import Annotated

from labtree import Range
from labtree.drivers.drilling.interfaces import Sight, Touch
from labtree.perception.drilling.readings import Feel, Look, Passage
from labtree.sim.drilling.devices import Outage, is_out
from labtree.sim.drilling.world import DrillingWorld


class StatisticalSight(Sight):
    """`period` is the seconds that one look takes."""

    simulated = True

    def __init__(
        self, world: DrillingWorld, period: Annotated[float, Range(0.001, 2)] = 1 / 30, outage: Outage = None
    ) -> None:
        self._world = world
        self._period = period
        self._outage = outage

    async def look(self) -> Look:
        world = self._world
        while True:
            await asyncio.sleep(self._period)
            world.advance()
            if not is_out(self._outage, world):
                world.observed()
                return world.specimen.errors.look(world.time, world.phase)


class StatisticalTouch(Touch):
    simulated = True

    def __init__(self, world: DrillingWorld) -> None:
        self.kind = world.specimen.material.kind
        self._world = world

    async def feel(self, passage: Passage) -> Feel:
        specimen = self._world.specimen
        return specimen.errors.feel(self._world.time, passage.points, specimen.pressure)
