"""The simulated scanner: the table less the arm's shadow, with now and then a tube that deceives."""

from __future__ import annotations

import asyncio

import numpy as np

from labtree import Duration
from labtree.drivers.scanner import Cloud, Scanner
from labtree.planners.tubes import Place
from labtree.planners.tubes.arm.model import Rack, with_tube
from labtree.planners.tubes.geometry import TUBES, Points
from labtree.sim.tubes.scanning import Optics, StandingRack, scan
from labtree.sim.tubes.world import World

LOOK_ALIKES = {2: 3, 3: 2}
ARM_RADIUS = 0.05


class SimScanner(Scanner):
    """A glare makes a tube pass for its look-alike in every scan until the arm moves.

    A flicker lasts for one scan, and makes a tube vanish or pass for any other type.
    """

    simulated = True

    def __init__(self, world: World, scan_time: Duration = 1.0) -> None:
        self._world, self._scan_time = world, scan_time
        self._glares: list[Place] = []
        self._glares_since = -1

    async def scan(self) -> Cloud:
        await self._world.sleep(self._scan_time)
        racks = [StandingRack(*rack) for rack in self._as_they_seem()]
        cloud = await asyncio.to_thread(scan, racks, self._world.luck.stream("scan"))
        return _outside_shadow(cloud, self._world.cell.skeleton())

    def _as_they_seem(self) -> tuple[Rack, ...]:
        world, racks = self._world, self._world.cell.racks
        tubes = {
            Place(number, row, column): rack.contents[row][column]
            for number, rack in enumerate(racks)
            for row, column in np.argwhere(rack.contents).tolist()
        }
        if self._glares_since != world.cell.strokes:
            self._glares_since = world.cell.strokes
            self._glares = [
                place for place, kind in tubes.items() if kind in LOOK_ALIKES and self._meets("glare")
            ]
        for place, kind in tubes.items():
            if self._meets("flicker"):
                others = [other for other in (0, *TUBES) if other != kind]
                racks = with_tube(racks, place, int(world.luck.stream("seeming").choice(others)))
            elif place in self._glares:
                racks = with_tube(racks, place, LOOK_ALIKES.get(kind, kind))
        return racks

    def _meets(self, fault: str) -> bool:
        if strikes := self._world.luck.strikes(fault):
            self._world.note_fault(fault)
        return strikes


def _outside_shadow(cloud: Cloud, skeleton: Points) -> Cloud:
    """The arm counts as a ball at each joint, and another halfway to the next."""
    eye = np.array(Optics().eye, np.float32)
    depth = eye[2] - cloud[:, 2]
    x, y = (cloud[:, 0] - eye[0]) / depth, (cloud[:, 1] - eye[1]) / depth
    is_seen = np.ones(len(cloud), bool)
    for ball_x, ball_y, ball_z in (np.vstack([skeleton, (skeleton[1:] + skeleton[:-1]) / 2]) - eye).tolist():
        is_seen &= (x + ball_x / ball_z) ** 2 + (y + ball_y / ball_z) ** 2 > (ARM_RADIUS / ball_z) ** 2
    return cloud[is_seen]
