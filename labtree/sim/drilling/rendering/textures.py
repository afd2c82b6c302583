"""How an uncut egg or skull looks, and what lies under it. Colours are reflectances from 0 to 1."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from labtree.perception.drilling.image import SIDE

Layer = NDArray[np.float32]


class Textures(NamedTuple):
    outside: Layer
    inside: Layer
    """Where the burr has just been."""
    beneath: Layer
    """The membrane, over the white of the egg or the brain."""
    clarity: float
    """The µm of what is left at which a third of the colour is that beneath."""


def egg(rng: Generator, moisture: float) -> Textures:
    white = colour(rng, 0.88, 0.86, 0.81)
    brown = rng.choice([0.0, 1.0]) * rng.uniform(0.3, 1)
    outside = (white + brown * (colour(rng, 0.74, 0.53, 0.38) - white)) * mottled(rng, 0.025)
    speckles = np.clip(noise(rng, 70) - rng.uniform(1.6, 2.8), 0, 1)
    outside = mixed(outside, colour(rng, 0.55, 0.42, 0.32), speckles * rng.uniform(0.2, 0.8))
    inside = colour(rng, 0.92, 0.91, 0.87) * mottled(rng, 0.02)
    beneath = colour(rng, 0.52, 0.48, 0.38) * mottled(rng, 0.04)
    return Textures(
        outside * (1 - 0.15 * moisture), inside, beneath, rng.uniform(85, 115) * (1 + 0.4 * moisture)
    )


def skull(rng: Generator, moisture: float, from_centre: Layer) -> Textures:
    """`from_centre` is each pixel's distance from the centre of the circle, in µm."""
    vessels = _meanders(rng, int(rng.integers(4, 10)), 0.35)
    beneath = mixed(colour(rng, 0.66, 0.36, 0.36) * mottled(rng, 0.06), colour(rng, 0.42, 0.1, 0.14), vessels)
    outside = mixed(colour(rng, 0.82, 0.74, 0.64) * mottled(rng, 0.05), beneath, 0.1 + 0.2 * moisture)
    outside = mixed(outside, colour(rng, 0.55, 0.4, 0.35), rng.uniform(0.2, 0.6) * _meanders(rng, 2, 0.9))
    edge = (from_centre - rng.uniform(5300, 6500) + 250 * noise(rng, 6)) / 150
    outside = mixed(outside, colour(rng, 0.7, 0.38, 0.38) * mottled(rng, 0.1), np.clip(edge, 0, 1))
    outside = mixed(outside, rng.uniform(0.1, 0.8) * mottled(rng, 0.2), np.clip(edge - 4, 0, 1))  # fur
    inside = colour(rng, 0.88, 0.83, 0.74) * mottled(rng, 0.04)
    return Textures(
        outside * (1 - 0.15 * moisture), inside, beneath, rng.uniform(70, 110) * (1 + 0.6 * moisture)
    )


def noise(rng: Generator, cells: int) -> Layer:
    """About standard normal, and smooth over one of so many cells to a side."""
    coarse = rng.standard_normal((cells, cells), np.float32)
    return np.asarray(cv2.resize(coarse, (SIDE, SIDE), interpolation=cv2.INTER_CUBIC), np.float32)


def mottled(rng: Generator, strength: float) -> Layer:
    layer: Layer = (1 + strength * (noise(rng, 7) + 0.7 * noise(rng, 24) + 0.7 * noise(rng, 96)))[None]
    return layer


def colour(rng: Generator, *usual: float) -> Layer:
    """Images here have their colours first."""
    tinted = np.array(usual) * rng.normal(1, 0.04) * rng.normal(1, 0.02, 3)
    return np.asarray(tinted[:, None, None], np.float32)


def mixed(under: Layer, over: Layer | float, cover: Layer | float) -> Layer:
    return np.asarray(under + (over - under) * cover, np.float32)


def _meanders(rng: Generator, count: int, jaggedness: float) -> Layer:
    lines = np.zeros((SIDE, SIDE), np.uint8)
    for _ in range(count):
        headings = rng.uniform(0, 2 * np.pi) + rng.normal(0, 0.1, 60).cumsum() + rng.normal(0, jaggedness, 60)
        walk = 3 * np.column_stack([np.cos(headings), np.sin(headings)]).cumsum(axis=0)
        points = (walk - walk[30] + rng.uniform(0, SIDE, 2)).astype(np.int32)
        cv2.polylines(
            lines, [points], False, (int(rng.integers(120, 256)),), int(rng.integers(1, 3)), cv2.LINE_AA
        )
    return np.asarray(cv2.GaussianBlur(lines, (0, 0), 0.8) / np.float32(255), np.float32)
