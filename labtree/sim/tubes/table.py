"""The person at the table, who brings racks, pushes them about, and knows what was asked for."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from labtree.planners.tubes import misplaced, scramble
from labtree.planners.tubes.arm.model import Rack, rack_of
from labtree.planners.tubes.arm.yumi import Side
from labtree.planners.tubes.geometry import RACK, TUBES, USUAL_YAW, RackPose
from labtree.planners.tubes.moves import Grid

AREA = ((0.28, 0.42), (-0.25, 0.08))
"""Where a rack's centre is put for the right arm. For the left it is mirrored."""
APART = 0.23
WIDEST_YAW = math.radians(88)  # at a quarter turn, not even the person could say which end is the first
NUDGE, NUDGE_YAW = (0.003, 0.03), math.radians(10)
EMPTY = [[0] * RACK.columns] * RACK.rows


def random_rack(goal: Grid, tubes: int, rng: np.random.Generator) -> Grid:
    """It has as many of `tubes` as the goal has holes for."""
    known = known_types(goal)
    return scramble(known, min(tubes, int(np.count_nonzero(known))), int(rng.integers(2**32)))


def known_types(pattern: Grid) -> Grid:
    return [[kind * (kind in TUBES) for kind in row] for row in pattern]


def set_down(
    contents: Sequence[Grid], first: RackPose | None, side: Side, rng: np.random.Generator
) -> tuple[Rack, ...]:
    """Anywhere in `AREA`, unless the first has its pose. A second then stands beside it."""
    if first:
        beside = first.y - math.copysign(APART + 0.01, first.y)
        return tuple(map(rack_of, [first, first._replace(y=beside)], contents))
    while True:
        poses = [_anywhere(side, rng) for _ in contents]
        if all(_is_apart(pose, poses[:number]) for number, pose in enumerate(poses)):
            return tuple(map(rack_of, poses, contents))


def nudged(racks: Sequence[Rack], number: int, rng: np.random.Generator) -> tuple[Rack, ...]:
    """One rack is pushed and turned a little, but not into another."""
    old, others = racks[number].pose, [*racks[:number], *racks[number + 1 :]]
    while True:
        distance, heading = rng.uniform(*NUDGE), rng.uniform(0, math.tau)
        x, y = old.x + distance * math.cos(heading), old.y + distance * math.sin(heading)
        pose = RackPose(x, y, old.yaw + rng.uniform(-NUDGE_YAW, NUDGE_YAW))
        if _is_apart(pose, [rack.pose for rack in others]):
            return (*others[:number], racks[number]._replace(pose=pose), *others[number:])


def is_as_asked(racks: Sequence[Rack], goal: Grid | None, separate: int) -> bool:
    if not separate:
        return goal is not None and not misplaced(racks[0].contents, goal)
    first, second = (np.array(rack.contents) for rack in racks)
    allowed = separate if goal is None else np.array(goal)
    return not (first == separate).any() and bool(
        ((second == 0) | (second == separate) & (second == allowed)).all()
    )


def _anywhere(side: Side, rng: np.random.Generator) -> RackPose:
    x, y = (rng.uniform(*span) for span in AREA)
    return RackPose(x, y if side == "right" else -y, USUAL_YAW + rng.uniform(-WIDEST_YAW, WIDEST_YAW))


def _is_apart(pose: RackPose, others: Sequence[RackPose]) -> bool:
    return all(math.dist(pose[:2], other[:2]) > APART for other in others)
