"""A camera, a video file or a folder of images, read through OpenCV."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

import numpy as np

from labtree import Duration, Failure, Range
from labtree.drivers.camera import Camera, Frame
from labtree.drivers.examinable import Examinable
from labtree.drivers.frame_sources import Capture, Folder, FrameSource
from labtree.drivers.worker import Result, Worker
from labtree.extras import require

OPENING_TIME = 20.0  # some USB cameras take many seconds
FEATURELESS = 4  # grey levels between the darkest and the brightest pixel


class OpenCvCamera(Camera, Examinable):
    """Give `index`, the number of a camera, or `path`, a video file or a folder.

    A camera's driver keeps up to `buffered` old frames, which are thrown away before each new one.
    `size` is [width, height]. A recording gives each of its frames once, in order. With `watch`, a folder
    is one that other software saves into, and a frame is the next image to appear there.
    """

    def __init__(
        self,
        index: Annotated[int, Range(0)] | None = None,
        path: Path | None = None,
        size: tuple[int, int] | None = None,
        buffered: Annotated[int, Range(0, 100)] = 4,
        watch: bool = False,
        timeout: Annotated[Duration, Range(0.01)] = 3.0,
    ) -> None:
        if index is not None and path is not None:
            raise ValueError("give `index` or `path`, not both")
        self._index = index
        self._path = path
        self._size = size
        self._buffered = buffered
        self._watch = watch
        self._timeout = timeout
        self._name = str(path) if index is None else f"camera {index}"
        self._source: FrameSource | None = None
        self._worker: Worker | None = None

    async def open(self) -> None:
        if self._index is None and self._path is None:
            raise Failure("CAMERA_FAILED", "no source is set. Give `index` (0 is the first camera) or `path`")
        self._worker = Worker(self._name)
        try:
            await self._run(self._open, OPENING_TIME)
        except BaseException:
            await self.close()
            raise

    async def close(self) -> None:
        worker, self._worker = self._worker, None
        if worker:
            await worker.stop(lambda: self._source and self._source.close(), self._timeout)

    async def examine(self) -> list[str]:
        await self.open()
        try:
            image = await self.frame()
        except Failure as failure:
            return [failure.message]
        if int(image.max()) - int(image.min()) <= FEATURELESS:
            return ["its image is blank. Check the lens cap, the lamp and the exposure"]
        return []

    async def frame(self) -> Frame:
        return await self._run(partial(self._read, time.monotonic() + self._timeout), self._timeout)

    async def _run(self, job: Callable[[], Result], deadline: float) -> Result:
        if self._worker is None:
            raise Failure("CAMERA_FAILED", f"{self._name} is not open")
        try:
            return await self._worker.run(job, deadline)
        except TimeoutError:
            raise Failure("CAMERA_FAILED", f"{self._name} gave nothing in {deadline:g} s") from None
        except OSError as error:
            raise Failure("CAMERA_FAILED", f"{self._name} cannot be read: {error}") from None

    def _open(self) -> None:
        cv2 = require("cv2", "vision")
        if self._index is not None:
            # One more than is buffered: that one was being exposed when the frame was asked for.
            self._source = Capture(cv2, self._index, self._name, self._buffered + 1, self._size)
        elif self._path and self._path.is_dir():
            self._source = Folder(cv2, self._path, self._watch)
        elif self._path and self._path.is_file() and not self._watch:
            self._source = Capture(cv2, str(self._path.resolve()), self._name)
        else:
            raise Failure(
                "CAMERA_FAILED", f"there is no {'' if self._watch else 'file or '}folder {self._name}"
            )

    def _read(self, ends: float) -> Frame:
        assert self._source is not None
        image = self._source.read(ends)
        height, width = image.shape[:2]
        if self._size and (width, height) != self._size:
            asked = f"{self._size[0]} by {self._size[1]}"
            raise Failure("CAMERA_FAILED", f"{self._name} gives {width} by {height} pixels, not {asked}")
        return np.ascontiguousarray(image[:, :, ::-1])
