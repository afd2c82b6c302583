"""ICP against the rack's top, a grid of ribs, and then against its walls.

The model gives the closest point exactly, so no template is sampled. A rack stands flat, which leaves x, y
and yaw to fit.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from labtree.planners.tubes.geometry import RACK, Points, RackPose

GATES = (0.006,) * 5 + (0.003,) * 4 + (0.0015,) * 3 + (0.0008,) * 3
"""For each round, how far from the model a point may be and still count."""
WALL_GATES = (0.0008,) * 3 + (0.0004,) * 3 + (0.0002,) * 3
INSET, CENTRING_ROUNDS = 0.0006, 3
BELOW_TOP = 0.003
FEWEST_ON_WALLS = 20
"""So many points on walls count as much as the fit to the top."""
ON_RIB = 0.0007
MOST_POINTS = 4_000

_HALF, _HALF_HOLE = np.array(RACK.size[:2]) / 2, np.array(RACK.hole) / 2


class Fit(NamedTuple):
    pose: RackPose
    inside: int
    """How many points lie within the rack's outline."""
    on_ribs: int


def fit_top(points: Points, pose: RackPose) -> Fit:
    """`points` are at the height of the top."""
    points = _near(points, pose)
    for gate in GATES:
        local = pose.to_rack(points)[:, :2]
        pose = _pulled(pose, local, _from_top(local), gate)
    local = pose.to_rack(points)[:, :2]
    inside = (np.abs(local) < _HALF + ON_RIB).all(1)
    return Fit(pose, int(inside.sum()), int((np.hypot(*_from_top(local).T) < ON_RIB).sum()))


def refine(points: Points, pose: RackPose) -> RackPose:
    """A rack that is square to the scanner's pixels can slide by one of them with every point still on a rib.

    Thinner ribs centre it, and whatever the scanner sees of the walls then pins it down.
    """
    depth = pose.z + RACK.height - points[:, 2]
    top, walls = _near(points[np.abs(depth) < BELOW_TOP / 2], pose), _near(points[depth > BELOW_TOP], pose)
    for _ in range(CENTRING_ROUNDS):
        local = pose.to_rack(top)[:, :2]
        pose = _pulled(pose, local, _from_top(local, INSET), INSET + GATES[-1])
    for gate in WALL_GATES:
        local = pose.to_rack(walls)[:, :2]
        pose = _pulled(pose, local, _from_walls(local), gate, FEWEST_ON_WALLS)
    return pose


def _near(points: Points, pose: RackPose) -> Points:
    points = points[(np.abs(pose.to_rack(points)[:, :2]) < _HALF + 0.015).all(1)]
    return np.asarray(points[:: len(points) // MOST_POINTS + 1])


def _pulled(pose: RackPose, local: Points, gaps: Points, gate: float, inertia: float = 1) -> RackPose:
    """One round, point to plane."""
    distances = np.hypot(*gaps.T)
    pulls = (distances > 1e-9) & (distances < gate)  # a point on a rib can slide along it, and says nothing
    (x, y), (nx, ny) = local[pulls].T, (gaps[pulls] / distances[pulls, None]).T
    rows = np.stack([nx, ny, x * ny - y * nx], 1)
    dx, dy, turn = np.linalg.solve(
        rows.T @ rows + inertia * np.diag([1, 1, 0.002]), rows.T @ distances[pulls]
    )
    x, y, _ = pose.to_base([dx, dy, 0])
    return RackPose(float(x), float(y), pose.yaw + float(turn), pose.z)


def _from_hole(points: Points) -> Points:
    middle = (np.array([RACK.rows, RACK.columns]) - 1) / 2
    nearest = np.clip(np.rint(points / RACK.pitch + middle), 0, 2 * middle) - middle
    return np.asarray(points - nearest * RACK.pitch)


def _from_top(points: Points, inset: float = 0.0) -> Points:
    """To each point from the closest point of the top, with all its edges drawn back by `inset`."""
    from_hole, half = _from_hole(points), _HALF - inset
    to_walls = np.maximum(_HALF_HOLE + inset - np.abs(from_hole), 0)
    is_nearer = to_walls <= to_walls[:, ::-1]
    return np.asarray(points - np.clip(points, -half, half) - np.sign(from_hole) * to_walls * is_nearer)


def _from_walls(points: Points) -> Points:
    """To each point from the closest wall, of a hole or of the rack, on whichever side of it."""
    from_hole = _from_hole(points)
    inner, outer = from_hole - np.sign(from_hole) * _HALF_HOLE, points - np.sign(points) * _HALF
    gaps = np.where(np.abs(inner) < np.abs(outer), inner, outer)
    return np.asarray(gaps * (np.abs(gaps) <= np.abs(gaps[:, ::-1])))
