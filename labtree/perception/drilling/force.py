"""Force recognition: the last turn's forces and motion → the levels of the next quarter turn."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from labtree.perception.drilling.readings import Feel, Passage, SpecimenKind
from labtree.perception.drilling.weights import load
from labtree.planners.drilling.ring import POINTS

Rows = NDArray[np.float32]

COLUMNS = ("fx", "fy", "fz", "x", "y", "z", "feed")
HISTORY = POINTS


class ForceRecogniser:
    """Keeps the history. `feel` blocks for under a millisecond a point."""

    def __init__(self, kind: SpecimenKind, weights: Path | None = None) -> None:
        self._model = load(weights, kind, "force")
        self._history: Rows | None = None

    def feel(self, passage: Passage) -> Feel:
        rows = rows_of(passage)
        rows = with_lead_in(rows) if self._history is None else np.concatenate([self._history, rows])
        self._history = rows[1 - HISTORY :]
        levels = self.levels(windows_of(rows)).astype(np.float64)
        return Feel(passage.points, levels[:, 0], levels[-1])

    def levels(self, windows: Rows) -> Rows:
        """For each window of 7 by 320 samples, the 80 levels from its last sample on."""
        return self._model.run(np.ascontiguousarray(windows))[0]


def rows_of(passage: Passage) -> Rows:
    return np.column_stack([passage.forces, passage.poses, passage.feeds]).astype(np.float32)


def with_lead_in(rows: Rows) -> Rows:
    """Before a trial's first sample, the drill is taken to have hung there and touched nothing."""
    lead_in = np.repeat(rows[:1], HISTORY - 1, axis=0)
    lead_in[:, :3] = 0
    return np.concatenate([lead_in, rows])


def windows_of(rows: Rows) -> Rows:
    return np.lib.stride_tricks.sliding_window_view(rows, HISTORY, axis=0)
