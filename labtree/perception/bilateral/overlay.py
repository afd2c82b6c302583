"""Draws each tool on both endoscope images: green when it is clear, yellow when near, red when too near."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from labtree.extras import require
from labtree.perception.bilateral.calibration import Calibration
from labtree.perception.bilateral.optics import NEAREST, Lens
from labtree.planners.distance import Capsule
from labtree.planners.frames import Array, Pose, apply, inverse

Image = NDArray[np.uint8]
Zone = Literal["green", "yellow", "red"]

COLOURS: dict[Zone, tuple[int, int, int]] = {
    "green": (0, 230, 110),
    "yellow": (255, 235, 0),
    "red": (255, 30, 0),
}
_OUTLINE = (20, 20, 20)  # red would not show on tissue without it


def zone(distance: float, collision: float = 0.005, warning: float = 0.015) -> Zone:
    """Red up to and including `collision`, and also if the distance is unknown (NaN)."""
    if not distance > collision:
        return "red"
    return "yellow" if distance < warning else "green"


def draw_overlay(
    frames: tuple[Image, Image],
    calibration: Calibration,
    ecm_pose: Pose,
    tools: Sequence[Capsule],
    distances: Sequence[float],
    collision: float = 0.005,
    warning: float = 0.015,
) -> tuple[Image, Image]:
    """Copies of the RGB `frames`, with a line along each tool and a ring at its tip.

    Tools run from trocar to tip, in the world. A tip that is out of view gets a disc on the image's edge.
    Raises `ValueError` for images of another size than was calibrated.
    """
    world_to_left = inverse(calibration.camera(ecm_pose))
    zones = [zone(distance, collision, warning) for distance in distances]
    worst_last = sorted(zip(zones, tools, strict=True), key=lambda pair: list(COLOURS).index(pair[0]))
    left, right = drawn = frames[0].copy(), frames[1].copy()
    for image, (lens, into) in zip(drawn, calibration.optics.eyes, strict=True):
        height, width = image.shape[:2]
        if (width, height) != lens.size:
            calibrated = f"{lens.size[0]} by {lens.size[1]}"
            raise ValueError(f"the image has {width} by {height} pixels, but {calibrated} were calibrated")
        for name, tool in worst_last:
            trocar, tip = apply(into @ world_to_left, np.array([tool.start, tool.end]))
            _draw_tool(image, lens, trocar, tip, COLOURS[name])
    return left, right


def jpeg(frame: Image, quality: int = 70) -> bytes:
    cv2 = require("cv2", "bilateral")
    _, data = cv2.imencode(
        ".jpg", cv2.cvtColor(frame, cv2.COLOR_RGB2BGR), [cv2.IMWRITE_JPEG_QUALITY, quality]
    )
    return bytes(data)


def _draw_tool(image: Image, lens: Lens, trocar: Array, tip: Array, colour: tuple[int, int, int]) -> None:
    cv2 = require("cv2", "bilateral")
    stroke = max(2, round(lens.size[0] / 210))
    shaft = lens.project(lens.trace(trocar, tip)).round().astype(np.int32)
    pixel, in_view = _marker(lens, tip, margin=3 * stroke)
    for ink, width in (_OUTLINE, stroke + 2), (colour, stroke):
        if len(shaft):
            cv2.polylines(image, [shaft], False, ink, width, cv2.LINE_AA)
        if in_view:
            cv2.circle(image, pixel, 3 * stroke, ink, width, cv2.LINE_AA)
        else:
            cv2.circle(image, pixel, 2 * stroke + width, ink, cv2.FILLED, cv2.LINE_AA)


def _marker(lens: Lens, tip: Array, margin: int) -> tuple[list[int], bool]:
    """The tip's pixel and true, or the place on the image's edge that points to it and false."""
    size = np.array(lens.size)
    if len(lens.trace(tip, tip)):
        pixel = lens.project(tip[None])[0]
        if (pixel >= 0).all() and (pixel < size).all():
            return pixel.round().astype(int).tolist(), True
    heading = tip[:2] if np.abs(tip[:2]).max() > NEAREST else np.array([0.0, 1.0])
    edge = size / 2 + heading / np.abs(heading / (size / 2 - margin)).max()
    return edge.round().astype(int).tolist(), False
