"""The suites of the camera and the vision interfaces, run on the simulated device and on the driver."""

import asyncio
import math

import cv2
import numpy as np
import pytest

from labtree.drivers.mosquito_vision import Check, Landmark
from labtree.drivers.opencv_camera import OpenCvCamera
from tests.drivers.support import SIMULATED, on_rig

RENDERED = "mosquito-rendered"


@pytest.mark.parametrize("twin", ["rendered", "opencv"])
def test_a_camera_gives_each_caller_an_array_of_its_own(twin, tmp_path):
    async def script(rig):
        camera = rig.dissector_camera
        if twin == "opencv":
            for name in "ab":
                cv2.imwrite(str(tmp_path / f"{name}.png"), await camera.frame())
            camera = OpenCvCamera(path=tmp_path, timeout=30)
            await camera.open()
        first, second = await asyncio.gather(camera.frame(), camera.frame())
        if twin == "opencv":
            await camera.close()
        assert (first.dtype, first.ndim, first.shape[2], first.shape) == (np.uint8, 3, 3, second.shape)
        assert first.flags.writeable
        assert not np.shares_memory(first, second)

    on_rig(script, RENDERED)


@pytest.mark.parametrize("twin", [SIMULATED, RENDERED])
class TestVision:
    def test_an_answer_is_never_stale(self, twin):
        async def script(rig):
            await rig.stage.home()
            seen = []
            for x in (6000, 9000):
                await rig.stage.move_to(x, 0, 3000)
                seen.append(await rig.vision.locate(Landmark.GRIPPER))
            assert math.dist(*seen) == pytest.approx(60, abs=5)

        on_rig(script, twin, {"world.empty": 1})

    @pytest.mark.parametrize("empty", [0, 1])
    def test_stations_may_ask_at_once_and_what_is_absent_is_not_seen(self, twin, empty):
        async def script(rig):
            await rig.stage.home()
            await rig.stage.move_to(*rig.workcell.washer)  # at home, the gripper hides the pick area
            mosquito, gland = await asyncio.gather(
                rig.vision.locate(Landmark.MOSQUITO), rig.vision.judge(Check.GLAND_OUT)
            )
            assert (mosquito is None, gland) == (bool(empty), False)

        on_rig(script, twin, {"world.empty": empty, **({"vision.wrong": 0} if twin == SIMULATED else {})})
