"""Finds racks: DBSCAN cuts out what stands on the table, PCA turns it roughly, and ICP fits it."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from labtree.extras import require
from labtree.perception.clouds import Cloud
from labtree.perception.tubes.icp import Fit, fit_top, refine
from labtree.planners.tubes.geometry import RACK, Points, RackPose

LOWEST, HIGHEST = 0.015, 0.17
"""Racks and tubes lie between these heights. Below is the table, and above, the arms."""
TABLE_ERROR = 0.01
"""How far from z = 0 a rack may stand."""
TOP_THICKNESS = 0.002
CELL, FEWEST_IN_CELL = 0.004, 2
NEIGHBOURHOOD, FEWEST_NEIGHBOURS = 0.0095, 7
FEWEST_CELLS = 200
LEAST_AGREEMENT = 0.85
"""The share of the points at the top's height that must lie on the rack's ribs. A plain box gives half."""
LEAST_SEEN = 0.5
"""Of each row and each column. With one missing, the holes could be numbered wrongly."""
SLACK = 0.004

_HALF = np.array(RACK.size[:2]) / 2


def find_racks(cloud: Cloud) -> list[RackPose]:
    poses = []
    for points in _clusters(cloud[(cloud[:, 2] > LOWEST) & (cloud[:, 2] < HIGHEST)].astype(float)):
        while pose := _fit(points):  # racks that touch make one cluster
            poses.append(pose.facing())
            points = points[(np.abs(pose.to_rack(points)[:, :2]) > _HALF + 0.0005).any(1)]
    return poses


def _clusters(points: Points) -> Iterator[Points]:
    """Seen from above, in cells, so that the scanner's resolution does not matter."""
    dbscan = require("sklearn.cluster", "tubes").DBSCAN(NEIGHBOURHOOD, min_samples=FEWEST_NEIGHBOURS)
    cells, cell_of = _solid_cells(points)
    if len(cells) < FEWEST_CELLS:
        return
    labels = dbscan.fit_predict(cells)
    label_of = np.append(labels, -1)[cell_of]
    for label in np.flatnonzero(np.bincount(labels + 1)[1:] >= FEWEST_CELLS):
        yield points[label_of == label]


def _solid_cells(points: Points) -> tuple[Points, NDArray[np.intp]]:
    """The centres of the cells with more than a stray point, and each point's cell or -1."""
    x, y = np.floor(np.clip(points[:, :2], -100, 100) / CELL).astype(np.int64).T
    _, first, cell_of, counts = np.unique(x * 2**20 + y, True, True, True)
    is_solid = counts >= FEWEST_IN_CELL
    centres = (np.stack([x, y], 1)[first[is_solid]] + 0.5) * CELL
    return centres, np.where(is_solid, np.cumsum(is_solid) - 1, -1)[cell_of]


def _fit(points: Points) -> RackPose | None:
    cells, _ = _solid_cells(points)
    near_top = points[np.abs(points[:, 2] - RACK.height) < TABLE_ERROR + TOP_THICKNESS]
    if len(cells) < FEWEST_CELLS or len(near_top) < FEWEST_CELLS:
        return None
    heights = np.sort(near_top[:, 2])
    within = np.searchsorted(heights, heights + TOP_THICKNESS) - np.arange(len(heights))
    level = float(heights[within.argmax() + within.max() // 2])  # the middle of the densest layer
    top = near_top[np.abs(near_top[:, 2] - level) < TOP_THICKNESS]
    for starts in _starts(cells, level - RACK.height):
        fits = [fit for start in starts if _is_rack(fit := fit_top(top, start), points)]
        if fits:
            return refine(points, max(fits, key=lambda fit: fit.on_ribs).pose)
    return None


def _starts(cells: Points, z: float) -> Iterator[list[RackPose]]:
    """First the middle of the cluster. Then its corners, for a rack that touches something else."""
    _, axes = np.linalg.eigh(np.cov(cells.T))
    principal = math.atan2(axes[1, 0], axes[0, 0])  # the rack's x is its short axis

    def box(yaw: float) -> Points:
        turned = cells @ RackPose(0, 0, yaw).rotation()[:2, :2]
        return np.asarray(np.percentile(turned, (0.5, 99.5), 0))

    def tightest(spread: int) -> float:
        # Tubes and their shadows pull the principal axes off the rack's.
        yaws = principal + np.radians(np.arange(-spread, spread + 1))
        return float(min(yaws, key=lambda yaw: np.ptp(box(yaw), axis=0).prod()))

    def pose(yaw: float, middle: Points) -> RackPose:
        x, y, _ = RackPose(0, 0, yaw).to_base([*middle, 0])
        return RackPose(float(x), float(y), yaw, z)

    yaw = tightest(10)
    if np.abs(np.ptp(box(yaw), axis=0) - 2 * _HALF).max() < 2 * SLACK:
        yield [pose(yaw, box(yaw).mean(0))]
    yaw = tightest(45)
    corners = []
    for turned in (yaw, yaw + math.pi / 2):
        low, high = box(turned) + np.array([_HALF, -_HALF])
        if (high - low > -4 * SLACK).all():
            corners += [pose(turned, np.array([x, y])) for x in (low[0], high[0]) for y in (low[1], high[1])]
    yield corners


def _is_rack(fit: Fit, points: Points) -> bool:
    if fit.on_ribs < max(FEWEST_CELLS, LEAST_AGREEMENT * fit.inside):
        return False
    local = fit.pose.to_rack(points)
    local = local[local[:, 2] > RACK.height - TOP_THICKNESS]
    edges = [
        (np.arange(holes + 1) - holes / 2) * pitch
        for holes, pitch in zip((RACK.rows, RACK.columns), RACK.pitch, strict=True)
    ]
    counts, _, _ = np.histogram2d(local[:, 0], local[:, 1], edges)
    is_seen = counts > 0.1 * np.median(counts)
    return bool(min(is_seen.mean(0).min(), is_seen.mean(1).min()) >= LEAST_SEEN)
