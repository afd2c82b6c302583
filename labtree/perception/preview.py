"""Shrinks a camera's frame to something that telemetry can carry."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from labtree.extras import require

LONGEST_SIDE = 480
QUALITY = 70


def small_jpeg(rgb: NDArray[np.uint8]) -> bytes:
    cv2 = require("cv2", "vision")
    scale = min(1.0, LONGEST_SIDE / max(rgb.shape[:2]))
    small = cv2.resize(rgb, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    _, encoded = cv2.imencode(
        ".jpg", cv2.cvtColor(small, cv2.COLOR_RGB2BGR), [cv2.IMWRITE_JPEG_QUALITY, QUALITY]
    )
    return bytes(encoded)
