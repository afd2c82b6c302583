"""Many examples from one picture, for each branch of the image network."""

from __future__ import annotations

import math

import cv2
import numpy as np
from numpy.random import Generator

from labtree.perception.drilling.image import BOX_PER_CIRCLE, MAP_SIDE, SIDE, Pixels, resampled
from labtree.perception.drilling.learning.examples import Picture
from labtree.planners.drilling.ring import Floats

BOX_ERRORS = (0.004, 0.008, 0.016)
"""The maps are learnt from boxes that are this far off, as the network's own will be."""
TINT = 0.03


def turned(picture: Picture, rng: Generator) -> tuple[Pixels, Floats]:
    """The image and its circle, in one of the eight ways to flip and turn a square."""
    image, (x, y, radius) = picture.image, picture.circle
    if rng.integers(2):
        image, x = np.asarray(cv2.flip(image, 1), np.uint8), 1 - x
    if rng.integers(2):
        image, y = np.asarray(cv2.flip(image, 0), np.uint8), 1 - y
    if rng.integers(2):
        image, x, y = np.asarray(cv2.transpose(image), np.uint8), y, x
    return image, np.array([x, y, radius])


def cropped(picture: Picture, rng: Generator) -> tuple[Pixels, Pixels]:
    """The drilling area at any angle and in a new tint, and its maps at half that size."""
    x, y, radius = SIDE * (np.array(picture.circle) + rng.normal(0, rng.choice(BOX_ERRORS), 3))
    square = (x, y), 2 * BOX_PER_CIRCLE * radius, rng.uniform(0, math.tau), bool(rng.integers(2))
    crop = cv2.transform(resampled(picture.image, MAP_SIDE, *square), np.diag(rng.normal(1, TINT, 3)))
    maps = [resampled(layer, MAP_SIDE // 2, *square) for layer in picture.maps]
    return np.asarray(crop, np.uint8), np.stack(maps)
