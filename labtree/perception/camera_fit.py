"""Fits the affine map from a camera's pixels to a plane that it looks at."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

FEWEST_POINTS = 6  # three always fit exactly, whatever they are
TRIALS = 100
LEAST_SPREAD = 5.0  # in pixels, across the narrowest direction of the points


class BadFit(ValueError):
    """The points give no map that can be trusted."""


class Fit(NamedTuple):
    matrix: NDArray[np.float64]
    """Two rows, each applied to (column, row, 1)."""
    worst: float
    """The largest error among the points that were used, in the plane's units."""
    used: int


def errors(matrix: ArrayLike, pixels: ArrayLike, targets: ArrayLike) -> NDArray[np.float64]:
    """How far from its target the map puts each pixel."""
    return np.asarray(
        np.linalg.norm(_with_ones(pixels) @ np.transpose(matrix) - np.reshape(targets, (-1, 2)), axis=1)
    )


def fit_affine(pixels: ArrayLike, targets: ArrayLike, tolerance: float, need: int) -> Fit:
    """Least squares over the points that agree within `tolerance`, of which there must be `need`."""
    seen, true = (np.asarray(points, np.float64).reshape(-1, 2) for points in (pixels, targets))
    need = max(need, FEWEST_POINTS)
    if len(seen) < need:
        raise BadFit(f"only {len(seen)} points were seen, and {need} are needed")

    def solved(chosen: NDArray[Any]) -> NDArray[np.float64]:
        return np.asarray(
            np.linalg.lstsq(_with_ones(seen[chosen]), true[chosen], rcond=None)[0].T, np.float64
        )

    # A fit to all would lean toward a point that is far out, so the candidates come from three points each.
    rng = np.random.default_rng(0)
    trials = (errors(solved(rng.permutation(len(seen))[:3]), seen, true) for _ in range(TRIALS))
    core = min(trials, key=lambda off: np.sort(off)[need - 1]).argsort()[:need]
    if np.linalg.svd(seen[core] - seen[core].mean(axis=0))[1][-1] / np.sqrt(need) < LEAST_SPREAD:
        raise BadFit("the points appear at one spot or along one line")
    agreeing = np.union1d(core, np.flatnonzero(errors(solved(core), seen, true) <= tolerance))
    matrix = solved(agreeing)
    worst = float(errors(matrix, seen, true)[agreeing].max())
    if worst > tolerance:
        raise BadFit(f"even the best {need} points are up to {worst:.0f} off, and {tolerance:g} is allowed")
    return Fit(matrix, worst, len(agreeing))


def _with_ones(pixels: ArrayLike) -> NDArray[np.float64]:
    return np.insert(np.asarray(pixels, np.float64).reshape(-1, 2), 2, 1.0, axis=1)
