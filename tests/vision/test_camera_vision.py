import asyncio
import math
import threading

import cv2
import numpy as np
import pytest

from labtree import Context, Failure
from labtree.drivers.camera import Camera
from labtree.drivers.camera_vision import CameraVision, Region
from labtree.drivers.mosquito_vision import Check, Landmark
from labtree.drivers.opencv_camera import OpenCvCamera
from labtree.perception.mosquito import SHIPPED_WEIGHTS
from labtree.perception.mosquito_detector import MosquitoDetector
from labtree.sim.mosquito.rendering.photograph import photograph
from labtree.sim.mosquito.rendering.scene import VIEWS, Insect, Scene

LYING = Insect(looks=1, neck=(5000, 400), heading=0.2, reach=1800)
NECK = VIEWS["dissector"].to_pixels(LYING.neck)


class Recorder(Context):
    def __init__(self):
        self.lines, self.emitted = [], []

    def log(self, text):
        self.lines.append(text)

    def emit(self, channel, value):
        self.emitted.append((channel, value))

    def set(self, name, value):
        raise AssertionError("vision sets no variable")


class Still(Camera):
    def __init__(self, image):
        self.image = image

    async def frame(self):
        return self.image.copy()


def dissector(*insects):
    return photograph(Scene("dissector", 4, 5, insects), VIEWS["dissector"], 0)


def extractor(gland_out=False):
    body = Insect(2, (16_000, 0), 0, 1800, headless=True, gland_out=gland_out)
    return photograph(Scene("extractor", 4, 6, (body,), squeezer=1), VIEWS["extractor"], 0)


def vision(first=None, second=None, context=None, **options):
    cameras = (
        Still(dissector(LYING) if first is None else first),
        Still(extractor() if second is None else second),
    )
    return CameraVision(context or Recorder(), *cameras, **options)


def test_it_locates_what_is_there_and_nothing_else():
    assert math.dist(asyncio.run(vision().locate(Landmark.NECK)), NECK) < 2
    assert asyncio.run(vision().locate(Landmark.GRIPPER)) is None
    assert asyncio.run(vision(dissector()).locate(Landmark.MOSQUITO)) is None


@pytest.mark.parametrize("gland_out", [True, False])
def test_each_check_goes_to_its_own_camera(gland_out):
    device = vision(second=extractor(gland_out))
    holding = {check for check in Check if asyncio.run(device.judge(check))}
    assert holding == {Check.GLAND_OUT if gland_out else Check.GLAND_GONE}


def test_a_region_of_a_finer_camera_gives_pixels_of_the_whole_frame():
    neighbour = dissector(Insect(3, (7000, 0), 0, 1800))
    frame = cv2.resize(np.vstack([neighbour, dissector(LYING)]), None, fx=3, fy=3)
    context = Recorder()
    device = vision(frame, context=context, pixel_size=50 / 3, dissector_region=Region(30, 576, 1200, 576))
    neck = asyncio.run(device.locate(Landmark.NECK))
    assert math.dist(neck, (np.add(NECK, (0, 192)) + 0.5) * 3 - 0.5) < 6

    [(channel, view)] = context.emitted
    assert (channel, view["asked"], view["width"], view["height"]) == ("dissector_view", "neck", 1344, 1152)
    assert view["detections"].keys() == {"mosquito", "proboscis", "blades", "neck"}
    assert view["detections"]["neck"]["row"] == pytest.approx(neck.row, abs=0.01)
    assert cv2.imdecode(np.frombuffer(view["jpeg"], np.uint8), cv2.IMREAD_COLOR).shape == (411, 480, 3)
    assert len(view["jpeg"]) < 40_000


def test_previews_are_rationed_for_each_camera():
    context = Recorder()
    device = vision(context=context, preview_interval=3600)

    async def ask():
        await asyncio.gather(*(device.judge(check) for check in [*Check, *Check]))

    asyncio.run(ask())
    assert sorted(channel for channel, _ in context.emitted) == ["dissector_view", "extractor_view"]


@pytest.mark.parametrize("level", [0, 255])
def test_a_blank_frame_is_a_fault_and_not_a_collected_gland(level):
    with pytest.raises(Failure, match="CAMERA_FAILED: the extractor's image is blank"):
        asyncio.run(vision(second=np.full((128, 224, 3), level, np.uint8)).judge(Check.GLAND_GONE))


def test_a_region_outside_the_frame_is_a_fault():
    with pytest.raises(Failure, match="dissector_region is not within the frame of 448×192"):
        asyncio.run(vision(dissector_region=Region(0, 100, 448, 192)).locate(Landmark.NECK))


def test_bad_options_are_refused_at_once(tmp_path):
    camera = Still(dissector())
    with pytest.raises(ValueError, match="one camera would confuse"):
        CameraVision(Recorder(), camera, camera)
    with pytest.raises(ValueError, match=r"extractor_region is \[left"):
        vision(extractor_region=Region(-1, 0, 10, 10))
    with pytest.raises(ValueError, match=r"none\.onnx: cannot read"):
        vision(weights=tmp_path / "none.onnx")


def test_the_loop_runs_during_inference_and_a_halt_does_not_wait_for_it(monkeypatch):
    started, release = threading.Event(), threading.Event()
    monkeypatch.setattr(MosquitoDetector, "detect", lambda *_: (started.set(), release.wait(60), {})[-1])

    async def halt():
        question = asyncio.create_task(vision().locate(Landmark.NECK))
        while not started.is_set():
            await asyncio.sleep(0.001)
        question.cancel()
        await asyncio.wait([question])
        release.set()
        return question.cancelled()

    assert asyncio.run(halt())


@pytest.mark.parametrize(("weights", "warnings"), [(None, 1), (SHIPPED_WEIGHTS, 0)])
def test_it_works_over_the_real_camera_driver_and_warns_of_the_shipped_weights(tmp_path, weights, warnings):
    cv2.imwrite(str(tmp_path / "frame.png"), dissector(LYING)[..., ::-1])
    context, camera = Recorder(), OpenCvCamera(path=tmp_path)
    device = CameraVision(context, camera, Still(extractor()), weights)

    async def look():
        await camera.open()
        try:
            await device.open()
            return await device.locate(Landmark.NECK)
        finally:
            await camera.close()

    assert asyncio.run(look()) == asyncio.run(vision().locate(Landmark.NECK))
    assert sum("only rendered images" in line for line in context.lines) == warnings
