"""A camera that photographs the simulated world."""

from __future__ import annotations

import asyncio
import math
from dataclasses import replace
from typing import Annotated

from labtree import Duration, Range
from labtree.drivers.camera import Camera, Frame
from labtree.sim.mosquito.geometry import EXTRACTOR_OFFSET, Point
from labtree.sim.mosquito.rendering.photograph import photograph
from labtree.sim.mosquito.rendering.scene import VIEWS, Insect, Scene, Station
from labtree.sim.mosquito.specimen import Mosquito
from labtree.sim.mosquito.world import World

_SEEDS = 2**48


class RenderedCamera(Camera):
    """Looks down on one station. The run's seed chooses the bench's materials and lamp.

    `shift` (µm) and `roll` (degrees) say how far askew it is mounted. `defocus` adds blur, in pixels.
    """

    simulated = True

    def __init__(
        self,
        world: World,
        station: Station,
        shift: Point = (0, 0),
        roll: float = 0.0,
        defocus: Annotated[float, Range(0, 50)] = 0.0,
        look_time: Duration = 0.2,
    ) -> None:
        view = VIEWS[station]
        centre = view.centre[0] + shift[0], view.centre[1] + shift[1]
        self._view = replace(view, centre=centre, roll=math.radians(roll))
        self._world = world
        self._station: Station = station
        self._defocus = defocus
        self._look_time = look_time

    async def frame(self) -> Frame:
        await self._world.sleep(self._look_time)
        exposure = int(_SEEDS * self._world.roll(f"{self._station} exposure"))
        return await asyncio.to_thread(photograph, self._scene(), self._view, exposure, self._defocus)

    def _scene(self) -> Scene:
        dissection, machine = self._world.dissection, self._world.machine
        offset = EXTRACTOR_OFFSET if self._station == "extractor" else 0
        scene = Scene(self._station, self._seed(0, "bench"), self._seed(dissection.turn - offset, "litter"))
        if self._station == "extractor":
            return replace(
                scene,
                insects=self._insects(dissection.body_at(offset)),
                squeezer=machine.squeezer.position,
                collector=machine.collector.position,
            )
        dissection.meet()  # one that the network overlooks then counts against the yield
        return replace(
            scene,
            insects=self._insects(dissection.body_at(0), dissection.lying, dissection.held),
            gripper=machine.stage.position,
            holding=dissection.held is not None,
            head_on_jaws=dissection.head_on_jaws,
            jaws=machine.jaws.position,
            cutter=machine.cutter.position,
        )

    def _insects(self, *mosquitoes: Mosquito | None) -> tuple[Insect, ...]:
        return tuple(
            Insect(
                looks=self._seed(mosquito.turn, "looks"),
                neck=mosquito.neck,
                heading=mosquito.heading,
                reach=mosquito.reach + mosquito.slip,
                headless=mosquito.headless,
                neck_hidden=mosquito.neck_hidden,
                gland_out=mosquito.gland_out,
            )
            for mosquito in mosquitoes
            if mosquito
        )

    def _seed(self, turn: int, trait: str) -> int:
        return int(_SEEDS * self._world.dice.fixed(turn, trait))
