"""The OpenCV camera: real files and folders, and a stand-in for a device that buffers its frames."""

import asyncio
import sys
import threading
from collections import deque

import cv2
import numpy as np
import pytest

from labtree import Failure
from labtree.drivers.opencv_camera import OpenCvCamera
from tests.drivers.support import failure_of


def red(level):
    return np.full((32, 48, 3), (0, 0, level), np.uint8)  # OpenCV's order


def save(path, level):
    path.write_bytes(cv2.imencode(".png", red(level))[1].tobytes())


def using(script, **options):
    async def main():
        camera = OpenCvCamera(**options)
        await camera.open()
        try:
            await script(camera)
        finally:
            await camera.close()

    asyncio.run(main())


@pytest.fixture
def device(monkeypatch):
    """Like a V4L2 camera, it holds four old frames and is exposing a fifth. No real one is opened."""

    class Device:
        scene = 10
        is_plugged_in = True
        released = False
        responds = threading.Event()

        def __init__(self, index):
            self.frames = deque([10] * 5)
            self.responds.set()

        def isOpened(self):
            return self.is_plugged_in

        def grab(self):
            return self.read()[0]

        def read(self):
            self.responds.wait()
            self.frames.append(self.scene)
            return self.is_plugged_in, red(self.frames.popleft())

        def set(self, name, value):
            pass

        def release(self):
            Device.released = True

    monkeypatch.setattr(cv2, "VideoCapture", Device)
    return Device


@pytest.fixture(params=["device", "folder", "video"])
def source(request, tmp_path):
    if request.param == "device":
        request.getfixturevalue("device")
        return {"index": 0}
    if request.param == "folder":
        for number in range(3):
            save(tmp_path / f"mücke {number}.png", 10)
        return {"path": tmp_path}
    writer = cv2.VideoWriter(str(tmp_path / "a.avi"), cv2.VideoWriter_fourcc(*"MJPG"), 10, (48, 32))
    for _ in range(3):
        writer.write(red(10))
    writer.release()
    return {"path": tmp_path / "a.avi"}


def test_every_source_gives_red_green_and_blue(source):
    async def script(camera):
        first = await camera.frame()
        assert (first.shape, first.dtype) == ((32, 48, 3), np.uint8)
        assert first[5, 5].tolist() == pytest.approx([10, 0, 0], abs=3)

    using(script, timeout=30, **source)


def test_a_frame_is_taken_after_it_was_asked_for(device):
    async def script(camera):
        for device.scene in (50, 60, 70):
            assert (await camera.frame())[0, 0, 0] == device.scene

    using(script, index=0, timeout=30)
    assert device.released


def test_a_device_that_hangs_is_unplugged_or_has_another_size(device):
    async def script(camera):
        device.responds.clear()
        assert "gave nothing" in (await failure_of(camera.frame())).message
        device.responds.set()

    async def wrong_size_then_unplugged(camera):
        assert "48 by 32 pixels, not 640 by 480" in (await failure_of(camera.frame())).message
        device.is_plugged_in = False
        assert "Check its cable" in (await failure_of(camera.frame())).message

    using(script, index=0, timeout=0.1)
    using(wrong_size_then_unplugged, index=0, size=(640, 480), timeout=30)
    with pytest.raises(Failure, match="camera 0 does not open"):
        using(None, index=0)


def test_a_folder_gives_each_image_once_in_natural_order(tmp_path):
    for number in (10, 2, 1):
        save(tmp_path / f"shot{number}.PNG", number)
    (tmp_path / "shot3.png").write_bytes(b"")
    (tmp_path / "._shot1.png").write_bytes(b"not an image")

    async def script(camera):
        assert [(await camera.frame())[0, 0, 0] for _ in range(2)] == [1, 2]
        assert "not a readable image" in (await failure_of(camera.frame())).message
        assert (await camera.frame())[0, 0, 0] == 10
        assert (await failure_of(camera.frame())).code == "CAMERA_FAILED"

    using(script, path=tmp_path, timeout=30)


def test_a_watched_folder_gives_only_what_is_saved_after_the_question(tmp_path):
    async def script(camera):
        save(tmp_path / "old.png", 1)
        frame, count = asyncio.ensure_future(camera.frame()), 0
        while not frame.done():
            count += 1
            save(tmp_path / f"new{count}.png", 2)
            await asyncio.wait([frame], timeout=0.1)
        assert frame.result()[0, 0, 0] == 2

    using(script, path=tmp_path, watch=True, timeout=30)


def test_what_cannot_be_opened_is_explained(tmp_path, monkeypatch):
    (tmp_path / "notes.txt").write_text("no video")
    for path, words in [
        (tmp_path, "holds no image"),
        (tmp_path / "x", "no file"),
        (tmp_path / "notes.txt", "video"),
    ]:
        with pytest.raises(Failure, match=words):
            using(None, path=path)
    monkeypatch.setitem(sys.modules, "cv2", None)
    with pytest.raises(ImportError, match=r"\[vision\]"):
        using(None, path=tmp_path)
