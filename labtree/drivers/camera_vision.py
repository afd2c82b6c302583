"""Mosquito vision from cameras and a trained network. It cannot tell a rendered frame from a real one."""

from __future__ import annotations

import asyncio
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from labtree import Context, Duration, Failure, Range
from labtree.drivers.camera import Camera, Frame
from labtree.drivers.mosquito_vision import Check, Landmark, MosquitoVision, Pixel
from labtree.perception.keypoints.detector import SEEN, Detection
from labtree.perception.mosquito import PIXEL_SIZE, SHIPPED_WEIGHTS
from labtree.perception.mosquito_detector import MosquitoDetector
from labtree.perception.preview import small_jpeg

PixelSize = Annotated[float, Range(1, 200)]
_LEAST_CONTRAST = 3.0  # the standard deviation of the levels, of 255


class Region(NamedTuple):
    """A part of a frame, in its pixels."""

    left: int
    top: int
    width: int
    height: int


@dataclass
class _Station:
    name: str
    camera: Camera
    scale: float
    region: Region | None
    previewed_at: float = -math.inf

    def __post_init__(self) -> None:
        if self.region and (min(self.region[:2]) < 0 or min(self.region[2:]) < 1):
            raise ValueError(f"{self.name}_region is [left, top, width, height], not {list(self.region)}")


class CameraVision(MosquitoVision):
    """One camera looks down on the dissector, and one on the extractor.

    `pixel_size` is the µm of table that a pixel covers, and also holds for the extractor unless it has its
    own. A region keeps the neighbouring slots out of sight. A keypoint is seen from `confidence` upward.
    """

    simulated = True  # only its cameras touch hardware

    def __init__(
        self,
        context: Context,
        dissector_camera: Camera,
        extractor_camera: Camera,
        weights: Path | None = None,
        pixel_size: PixelSize = PIXEL_SIZE,
        extractor_pixel_size: PixelSize | None = None,
        dissector_region: Region | None = None,
        extractor_region: Region | None = None,
        confidence: Annotated[float, Range(0, 1)] = SEEN,
        preview_interval: Duration = 0.2,
    ) -> None:
        if dissector_camera is extractor_camera and not (dissector_region and extractor_region):
            raise ValueError(
                "one camera would confuse the two stations: add dissector_camera and extractor_camera "
                "to the rig, or give dissector_region and extractor_region"
            )
        extractor_scale = (extractor_pixel_size or pixel_size) / PIXEL_SIZE
        self._dissector = _Station("dissector", dissector_camera, pixel_size / PIXEL_SIZE, dissector_region)
        self._extractor = _Station("extractor", extractor_camera, extractor_scale, extractor_region)
        self._context = context
        self._weights = weights
        self._confidence = confidence
        self._preview_interval = preview_interval
        # Here and not in `open`, so that bad weights are refused before any device has been opened.
        self._detector = MosquitoDetector(weights or SHIPPED_WEIGHTS)

    async def open(self) -> None:
        if self._weights is None and not (
            self._dissector.camera.simulated and self._extractor.camera.simulated
        ):
            self._context.log(
                "the shipped weights have seen only rendered images: fine-tune with `labtree train mosquito`"
            )

    async def locate(self, landmark: Landmark) -> Pixel | None:
        found = await self._look(self._dissector, landmark.name.lower())
        return Pixel(found.column, found.row) if found else None

    async def judge(self, check: Check) -> bool:
        if check in (Check.GLAND_OUT, Check.GLAND_GONE):
            is_out = await self._look(self._extractor, "gland_out") is not None
            return is_out == (check is Check.GLAND_OUT)
        return await self._look(self._dissector, check.name.lower()) is not None

    async def _look(self, station: _Station, keypoint: str) -> Detection | None:
        frame = await station.camera.frame()
        found = await asyncio.to_thread(self._detect, station, frame)
        seen = {name: each for name, each in found.items() if each.confidence >= self._confidence}
        now = asyncio.get_running_loop().time()
        if now - station.previewed_at >= self._preview_interval:
            station.previewed_at = now
            preview = await asyncio.to_thread(_preview, frame, keypoint, seen)
            self._context.emit(f"{station.name}_view", preview)
        return seen.get(keypoint)

    def _detect(self, station: _Station, frame: Frame) -> dict[str, Detection]:
        rows, columns = frame.shape[:2]
        left, top, width, height = station.region or (0, 0, columns, rows)
        if left + width > columns or top + height > rows:
            raise Failure(
                "CAMERA_FAILED", f"{station.name}_region is not within the frame of {columns}×{rows}"
            )
        part = frame[top : top + height, left : left + width]
        # "Nothing is seen" would pass for an empty slot, or for a gland that has been collected.
        if part[::4, ::4].std(axis=(0, 1)).max() < _LEAST_CONTRAST:
            raise Failure(
                "CAMERA_FAILED", f"the {station.name}'s image is blank: check its lamp and lens cap"
            )
        return {
            name: Detection(left + column, top + row, confidence)
            for name, (column, row, confidence) in self._detector.detect(part, station.scale).items()
        }


def _preview(frame: Frame, asked: str, seen: dict[str, Detection]) -> dict[str, Any]:
    return {
        "jpeg": small_jpeg(frame),
        "width": frame.shape[1],
        "height": frame.shape[0],
        "asked": asked,
        "detections": {
            name: {field: round(value, 2) for field, value in each._asdict().items()}
            for name, each in seen.items()
        },
    }
