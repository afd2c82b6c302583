"""ICP against the rack's top, a grid of ribs.

The model gives the closest point exactly, so no template is sampled. A rack stands flat, which leaves x, y
and yaw to fit.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from labtree.planners.tubes.geometry import RACK, Points, RackPose

GATES = (0.006,) * 5 + (0.003,) * 4 + (0.0015,) * 3 + (0.0008,) * 3
"""For each round, how far from the model a point may be and still count."""
ON_RIB = 0.0007
MOST_POINTS = 4_000


class Fit(NamedTuple):
    pose: RackPose
    inside: int
    """How many points lie within the rack's outline."""
    on_ribs: int


def fit_top(points: Points, pose: RackPose) -> Fit:
    """`points` are at the height of the top."""
    points = points[(np.abs(pose.to_rack(points)[:, :2]) < np.array(RACK.size[:2]) / 2 + 0.015).all(1)]
    points = points[:: len(points) // MOST_POINTS + 1]
    for gate in GATES:
        local = pose.to_rack(points)[:, :2]
        gaps = _gaps(local)
        distances = np.hypot(*gaps.T)
        # A point on a rib can slide along it, and says nothing.
        pulls = (distances > 1e-9) & (distances < gate)
        (x, y), (nx, ny) = local[pulls].T, (gaps[pulls] / distances[pulls, None]).T
        rows = np.stack([nx, ny, x * ny - y * nx], 1)
        dx, dy, turn = np.linalg.solve(rows.T @ rows + np.diag([1, 1, 0.002]), rows.T @ distances[pulls])
        x, y, _ = pose.to_base([dx, dy, 0])
        pose = RackPose(float(x), float(y), pose.yaw + float(turn), pose.z)
    local = pose.to_rack(points)[:, :2]
    inside = (np.abs(local) < np.array(RACK.size[:2]) / 2 + ON_RIB).all(1)
    return Fit(pose, int(inside.sum()), int((np.hypot(*_gaps(local).T) < ON_RIB).sum()))


def _gaps(points: Points) -> Points:
    """To each point from the closest point of the top."""
    half, half_hole = np.array(RACK.size[:2]) / 2, np.array(RACK.hole) / 2
    middle = (np.array([RACK.rows, RACK.columns]) - 1) / 2
    from_hole = points - (np.clip(np.rint(points / RACK.pitch + middle), 0, 2 * middle) - middle) * RACK.pitch
    to_walls = np.maximum(half_hole - np.abs(from_hole), 0)
    is_nearer = to_walls <= to_walls[:, ::-1]
    return np.asarray(points - np.clip(points, -half, half) - np.sign(from_hole) * to_walls * is_nearer)
