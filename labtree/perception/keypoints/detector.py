"""Finds keypoints in an image with trained weights."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from labtree.perception.keypoints.example import Image, Point
from labtree.perception.model import BadModel, Model

STRIDE = 4
"""The network answers for each cell of this many pixels squared."""
SIZE_MULTIPLE = 16
NAMES_KEY = "labtree.keypoints"
SEEN = 0.5
"""The confidence from which a keypoint counts as seen, unless the user asks for another."""


class Detection(NamedTuple):
    column: float
    row: float
    confidence: float


class KeypointDetector:
    def __init__(self, weights: Path, needs: tuple[str, ...] = ()) -> None:
        self._model = Model(weights)
        self.names = tuple(self._model.metadata.get(NAMES_KEY, "").split())
        if missing := [name for name in needs if name not in self.names]:
            raise BadModel(f"{weights}: this network was not trained to find {', '.join(missing)}")

    def detect(self, image: Image, scale: float = 1.0) -> dict[str, Detection]:
        """The likeliest place of each keypoint, in the pixels of `image`. The network sees it at `scale`."""
        small = resized(image, scale)
        height, width = small.shape[:2]
        padded = cv2.copyMakeBorder(
            small, 0, -height % SIZE_MULTIPLE, 0, -width % SIZE_MULTIPLE, cv2.BORDER_REPLICATE
        )
        (maps,) = self._model.run(padded[None])
        found = {}
        for name, keypoint_maps in zip(self.names, maps[0], strict=True):
            column, row, confidence = _peak(keypoint_maps)
            found[name] = Detection(*moved((column, row), (width, height), image.shape[1::-1]), confidence)
        return found


def resized(image: Image, scale: float) -> Image:
    if scale == 1:
        return image
    size = [max(1, round(length * scale)) for length in image.shape[1::-1]]
    return np.asarray(
        cv2.resize(image, size, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_LINEAR)
    )


def moved(point: Point, size: Sequence[int], new_size: Sequence[int]) -> Point:
    """Where a point lies once its image is resized. Sizes are (width, height)."""
    column, row = (np.add(point, 0.5) * new_size / size - 0.5).tolist()
    return column, row


def cell_centres(count: int) -> NDArray[np.float32]:
    return (np.arange(count) * STRIDE + (STRIDE - 1) / 2).astype(np.float32)


def _peak(maps: NDArray[np.float32]) -> Detection:
    """The best cell and its neighbours each point at the keypoint, and vote by their confidence."""
    logits, column_offsets, row_offsets = maps
    row, column = (int(index) for index in np.unravel_index(logits.argmax(), logits.shape))
    rows, columns = slice(max(0, row - 1), row + 2), slice(max(0, column - 1), column + 2)
    votes = 1 / (1 + np.exp(-np.clip(logits[rows, columns], -30, 30)))
    column_votes = cell_centres(logits.shape[1])[columns] + STRIDE * column_offsets[rows, columns]
    row_votes = cell_centres(logits.shape[0])[rows, None] + STRIDE * row_offsets[rows, columns]
    return Detection(
        float(np.average(column_votes, weights=votes)),
        float(np.average(row_votes, weights=votes)),
        float(votes.max()),
    )
