"""Where OpenCV gets its frames. Every call here blocks, and fails with CAMERA_FAILED."""

from __future__ import annotations

import re
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from labtree import Failure
from labtree.drivers.camera import Frame

IMAGE_SUFFIXES = (".bmp", ".jpeg", ".jpg", ".png", ".tif", ".tiff")
WATCH_INTERVAL = 0.02


class FrameSource(ABC):
    @abstractmethod
    def read(self, ends: float) -> Frame:
        """In OpenCV's order: blue, green, red. Waiting is pointless after `ends`, on the monotonic clock."""

    @abstractmethod
    def close(self) -> None: ...


class Capture(FrameSource):
    """A camera or a video file. `stale` frames are dropped before each one that is read."""

    def __init__(
        self, cv2: Any, source: int | str, name: str, stale: int = 0, size: tuple[int, int] | None = None
    ) -> None:
        self._cv2 = cv2
        self._name = name
        self._stale = stale
        self._is_live = isinstance(source, int)
        self._capture = cv2.VideoCapture(source)
        if not self._capture.isOpened():
            self.close()
            advice = (
                "Check its cable, and that no other program has it" if self._is_live else "Is it a video?"
            )
            raise Failure("CAMERA_FAILED", f"{name} does not open. {advice}")
        if size:
            self._capture.set(cv2.CAP_PROP_FRAME_WIDTH, size[0])
            self._capture.set(cv2.CAP_PROP_FRAME_HEIGHT, size[1])

    def read(self, ends: float) -> Frame:
        try:
            is_fresh = all(self._capture.grab() for _ in range(self._stale))
            was_read, image = self._capture.read() if is_fresh else (False, None)
        except self._cv2.error as error:
            raise Failure("CAMERA_FAILED", f"{self._name} failed: {error}") from None
        if not was_read:
            reason = "gives no frames. Check its cable" if self._is_live else "has no more frames"
            raise Failure("CAMERA_FAILED", f"{self._name} {reason}")
        return np.asarray(image)

    def close(self) -> None:
        self._capture.release()


class Folder(FrameSource):
    """Its images by name, with 2 before 10; or, with `watch`, each image that is saved after the question."""

    def __init__(self, cv2: Any, folder: Path, watch: bool) -> None:
        self._cv2 = cv2
        self._folder = folder
        self._watch = watch
        self._left = [] if watch else sorted(self._images(), key=_natural_order, reverse=True)
        if not watch and not self._left:
            raise Failure("CAMERA_FAILED", f"{folder} holds no image ({', '.join(IMAGE_SUFFIXES)})")

    def read(self, ends: float) -> Frame:
        if self._watch:
            return self._await_image(ends)
        if not self._left:
            raise Failure("CAMERA_FAILED", f"{self._folder} has no more images")
        path = self._left.pop()
        if (image := self._decode(path)) is None:
            raise Failure("CAMERA_FAILED", f"{path} is not a readable image")
        return image

    def close(self) -> None:
        self._left.clear()

    def _await_image(self, ends: float) -> Frame:
        before = last = self._images()
        while time.monotonic() < ends:
            time.sleep(WATCH_INTERVAL)
            now = self._images()
            for path, stamp in now.items():
                # A file that has changed since the last look is still being written.
                if before.get(path) != stamp == last.get(path) and (image := self._decode(path)) is not None:
                    return image
            last = now
        raise TimeoutError

    def _images(self) -> dict[Path, tuple[int, int]]:
        """With the time and size of each. Hidden files, such as those that macOS leaves, are no images."""
        images = {}
        for path in self._folder.iterdir():
            if path.suffix.lower() in IMAGE_SUFFIXES and not path.name.startswith("."):
                with suppress(FileNotFoundError):
                    status = path.stat()
                    images[path] = status.st_mtime_ns, status.st_size
        return images

    def _decode(self, path: Path) -> Frame | None:
        content = np.fromfile(path, np.uint8)  # on Windows, imread cannot open a name that is not ASCII
        image = self._cv2.imdecode(content, self._cv2.IMREAD_COLOR) if content.size else None
        return None if image is None else np.asarray(image)


def _natural_order(path: Path) -> list[tuple[str, int]]:
    return [(text, int(digits or -1)) for text, digits in re.findall(r"([^0-9]*)([0-9]*)", path.name)]
