"""The paper's figures for each network."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from labtree.perception.drilling.force import ForceRecogniser, windows_of, with_lead_in
from labtree.perception.drilling.image import BOX_PER_CIRCLE, Circle, ImageRecogniser, read_points
from labtree.perception.drilling.learning.examples import Picture, Recording
from labtree.perception.training import Score
from labtree.planners.drilling.ring import AHEAD

CUT = 0.1
"""Below this level a relative error says little."""
NEAR = 0.05
EVERY = 37  # samples between two windows that are scored


def score_images(recogniser: ImageRecogniser, pictures: Iterable[Picture], data: str) -> list[Score]:
    errors: list[float] = []
    read: list[bool] = []
    refused: list[bool] = []
    overlaps = []
    for picture in pictures:
        box, maps = recogniser.recognise(picture.image)
        look, is_hidden = read_points(maps), np.isnan(picture.levels)
        is_cut = np.nan_to_num(picture.levels) >= CUT
        scored = is_cut & ~look.hidden
        errors.extend(np.abs(look.levels[scored] / picture.levels[scored] - 1))
        read.extend(~look.hidden[is_cut])
        refused.extend(look.hidden[is_hidden])
        if is_cut.any():
            overlaps.append(_overlap(box, picture.circle))
    return _percentages(
        data,
        {
            "image: error (MAPE) where at least 0.1 is cut": errors,
            "image: such points in view that were read": read,
            "image: points behind the drill that were not": refused,
            "image: overlap of the box (IoU)": overlaps,
        },
    )


def score_forces(recogniser: ForceRecogniser, recordings: Iterable[Recording], data: str) -> list[Score]:
    near, truths = [], []
    for rows, levels in recordings:
        truth = np.lib.stride_tricks.sliding_window_view(levels, AHEAD)[::EVERY]
        windows = windows_of(with_lead_in(rows))[::EVERY][: len(truth)]
        near.append(np.abs(recogniser.levels(windows) - truth) <= NEAR)
        truths.append(truth)
    if not near:
        return []
    is_near, is_cut = np.concatenate(near), np.concatenate(truths) >= CUT
    return _percentages(
        data,
        {
            "force: within 0.05 at Δt = 0": is_near[:, 0],
            "force: the same where at least 0.1 is cut": is_near[is_cut[:, 0], 0],
            "force: the same at Δt = 79": is_near[is_cut[:, -1], -1],
        },
    )


def _percentages(data: str, figures: Mapping[str, Any]) -> list[Score]:
    return [
        Score(data, name, 100 * float(np.mean(values)), "%", len(values))
        for name, values in figures.items()
        if len(values)
    ]


def _overlap(box: tuple[float, float, float, float], circle: Circle) -> float:
    half, (left, top, right, bottom) = BOX_PER_CIRCLE * circle.radius, box
    width = max(0.0, min(right, circle.x + half) - max(left, circle.x - half))
    height = max(0.0, min(bottom, circle.y + half) - max(top, circle.y - half))
    return width * height / ((right - left) * (bottom - top) + 4 * half**2 - width * height)
