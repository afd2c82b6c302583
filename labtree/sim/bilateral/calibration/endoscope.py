"""The simulated stereo endoscope."""

from __future__ import annotations

import asyncio
import random
from typing import Annotated

from labtree import Context, Range
from labtree.drivers.bilateral.endoscope import Endoscope, EndoscopePose
from labtree.drivers.camera import Frame
from labtree.extras import require
from labtree.perception.bilateral.calibration import ECM
from labtree.sim.bilateral.calibration.rendering import photograph, view_of
from labtree.sim.bilateral.scene import Scene

EXPOSURE_TIME = 0.04


class SimEndoscope(Endoscope):
    """Renders the scene. `noise` is the sensor's standard deviation, in grey levels."""

    simulated = True

    def __init__(self, context: Context, scene: Scene, noise: Annotated[float, Range(0, 100)] = 3.0) -> None:
        self._scene, self._noise = scene, noise
        self._seeds = random.Random(context.seed)

    async def open(self) -> None:
        await asyncio.to_thread(require, "cv2", "bilateral")

    async def frames(self) -> tuple[Frame, Frame]:
        await asyncio.sleep(EXPOSURE_TIME)
        return await asyncio.to_thread(
            photograph, view_of(self._scene), self._noise, self._seeds.getrandbits(64)
        )

    def pose(self) -> EndoscopePose:
        now = asyncio.get_running_loop().time()
        return EndoscopePose(self._scene.ecm_reading(), self._scene.mount(ECM), now)
