"""Cuts training batches out of labelled images. Small crops cost a fraction of whole frames."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from labtree.perception.keypoints.example import Example, Image

SIZE = 112
NOWHERE = -1e4
AT_A_KEYPOINT = 0.85  # the other crops teach what the background looks like


def batch(
    examples: Sequence[Example], names: Sequence[str], rng: Generator
) -> tuple[Image, NDArray[np.float32], NDArray[np.bool_]]:
    """One varied crop of each example, with `points` and `known` as `keypoint_loss` takes them."""
    instances = max([1, *(len(seen) for example in examples for seen in example.points.values())])
    images = np.empty((len(examples), SIZE, SIZE, 3), np.uint8)
    points = np.full((len(examples), len(names), instances, 2), NOWHERE, np.float32)
    for index, example in enumerate(examples):
        warp = _warp(example, rng)
        crop = cv2.warpAffine(example.image, warp, (SIZE, SIZE), borderMode=cv2.BORDER_REPLICATE)
        images[index] = cv2.LUT(crop, _tones(rng))
        for keypoint, name in enumerate(names):
            for instance, point in enumerate(example.points.get(name, ())):
                points[index, keypoint, instance] = warp @ (*point, 1)
    return images, points, np.array([[name in example.points for name in names] for example in examples])


def _warp(example: Example, rng: Generator) -> NDArray[np.float64]:
    seen = [point for points in example.points.values() for point in points]
    if seen and rng.random() < AT_A_KEYPOINT:
        centre = seen[rng.integers(len(seen))] + rng.uniform(-SIZE / 5, SIZE / 5, 2)
    else:
        centre = rng.uniform(0, example.image.shape[1::-1])
    warp = np.asarray(cv2.getRotationMatrix2D((0, 0), rng.normal(0, 6), rng.uniform(0.92, 1.08)), np.float64)
    warp[1] *= rng.choice([-1, 1])
    warp[:, 2] = SIZE / 2 - warp[:, :2] @ centre
    return warp


def _tones(rng: Generator) -> Image:
    """A random curve for each colour, as another lamp and camera would give."""
    levels = np.linspace(0, 1, 256)[:, None, None] ** rng.uniform(0.8, 1.25)
    return np.clip(255 * levels * rng.uniform(0.85, 1.15) * rng.normal(1, 0.03, 3), 0, 255).astype(np.uint8)
