"""What the `rendered` mode adds to a simulated rig."""

from __future__ import annotations

import asyncio
from pathlib import Path
from typing import Annotated

from numpy.random import default_rng

from labtree import Duration, Range
from labtree.drivers.camera import Camera, Frame
from labtree.drivers.drilling.recognition import Networks
from labtree.extras import require
from labtree.sim.drilling.rendering.scene import scene_of
from labtree.sim.drilling.world import DrillingWorld


class RenderedCamera(Camera):
    """Gives a frame in each `period`. The run's seed chooses the colours, the lamp and the framing."""

    simulated = True

    def __init__(self, world: DrillingWorld, period: Annotated[Duration, Range(0.001, 2)] = 1 / 30) -> None:
        require("cv2", "vision")
        from labtree.sim.drilling.rendering.studio import Studio

        specimen = world.specimen
        self._studio = Studio(specimen.material.kind, specimen.surface.moisture, specimen.looks)
        self._world = world
        self._period = period

    async def frame(self) -> Frame:
        world = self._world
        await asyncio.sleep(self._period)
        world.advance()
        world.observed()
        scene = scene_of(world.specimen, None if world.is_aside else world.pose[:2])
        exposure = default_rng(world.specimen.looks.integers(2**63))
        return await asyncio.to_thread(self._studio.photograph, scene, exposure)


class SpecimenNetworks(Networks):
    """Those for the world's specimen."""

    def __init__(self, world: DrillingWorld, weights: Path | None = None) -> None:
        super().__init__(world.specimen.material.kind, weights)
