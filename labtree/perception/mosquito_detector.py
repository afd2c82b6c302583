"""The mosquito network, with the one check that is better measured than recognised."""

from __future__ import annotations

import math
from pathlib import Path

from labtree.perception.keypoints.detector import SEEN, Detection, KeypointDetector
from labtree.perception.keypoints.example import Image
from labtree.perception.mosquito import KEYPOINTS, PIXEL_SIZE

BETWEEN_BLADES = 200.0
"""How far from the middle of the blades a neck may lie, in µm."""


class MosquitoDetector(KeypointDetector):
    def __init__(self, weights: Path) -> None:
        super().__init__(weights, needs=KEYPOINTS)

    def detect(self, image: Image, scale: float = 1.0) -> dict[str, Detection]:
        found = super().detect(image, scale)
        neck, blades = found["neck"], found["blades"]
        confidence = min(neck.confidence, blades.confidence)
        # The network places both to a fraction of a pixel, but its own verdict blurs over several.
        if confidence >= SEEN:
            is_near = math.dist(neck[:2], blades[:2]) * scale * PIXEL_SIZE <= BETWEEN_BLADES
            found["neck_between_blades"] = neck._replace(confidence=confidence if is_near else 0.0)
        return found
