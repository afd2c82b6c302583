"""The drilling area and its completion map, as small images for a person."""

from __future__ import annotations

import numpy as np

from labtree.extras import require
from labtree.perception.drilling.image import (
    COMPLETION,
    DRILL,
    MAP_SIDE,
    SIDE,
    Pixels,
    Recognition,
    resampled,
)
from labtree.perception.preview import small_jpeg

PREVIEW_SIDE = 256
DRILL_GREY = 110


def previews(image: Pixels, recognition: Recognition, x_axis: float, mirrored: bool) -> dict[str, bytes]:
    """The `image` and `heat_map` inside the box, turned so that +x is to the right and +y upward."""
    cv2 = require("cv2", "vision")
    left, top, right, bottom = (SIDE * edge for edge in recognition.box)
    area = resampled(
        image, PREVIEW_SIDE, ((left + right) / 2, (top + bottom) / 2), right - left, x_axis, mirrored
    )
    heat = cv2.applyColorMap((255 * recognition.maps[COMPLETION]).astype(np.uint8), cv2.COLORMAP_INFERNO)
    heat[recognition.maps[DRILL] > 0.5] = DRILL_GREY
    heat = resampled(heat, MAP_SIDE, (MAP_SIDE / 2, MAP_SIDE / 2), MAP_SIDE, x_axis, mirrored)
    return {"image": small_jpeg(area), "heat_map": bytes(cv2.imencode(".png", heat)[1])}
