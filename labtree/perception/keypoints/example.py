"""Labelled images."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from labtree.perception.training import BadData

Image = NDArray[np.uint8]
"""Rows × columns × RGB."""
Point = tuple[float, float]
"""(column, row). Whole numbers are the centres of pixels."""


@dataclass(frozen=True)
class Example:
    image: Image
    points: dict[str, list[Point]]
    """Name -> where it is seen. An empty list says that it is not; a missing name says nothing."""


def split(examples: Sequence[Example]) -> tuple[list[Example], list[Example]]:
    """About four in five to train on, and the rest to score.

    An image's pixels decide its side, so it stays there as the set grows, and so do its copies.
    """
    training: list[Example] = []
    held_out: list[Example] = []
    for example in examples:
        (held_out if zlib.crc32(example.image.tobytes()) % 5 == 0 else training).append(example)
    if not training or not held_out:
        raise BadData(
            f"{len(examples)} labelled image(s) are too few to train on some and score on others. "
            "Label at least 30 different ones"
        )
    return training, held_out
