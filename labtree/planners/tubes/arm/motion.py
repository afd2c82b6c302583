"""Motion planning: straight lines into and out of the holes, and a search for the way between them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from labtree.planners.tubes.arm import ik
from labtree.planners.tubes.arm.grasps import Grasp
from labtree.planners.tubes.arm.scene import Rotation, Scene
from labtree.planners.tubes.arm.search import State, find_way
from labtree.planners.tubes.arm.timing import Stroke, timed
from labtree.planners.tubes.arm.trajectory import Trajectory
from labtree.planners.tubes.arm.workspace import Move, Workspace
from labtree.planners.tubes.arm.yumi import HOME, LOWER, UPPER, Joints
from labtree.planners.tubes.geometry import Points
from labtree.planners.tubes.moves import Place
from labtree.planners.tubes.weight_map import End

Pose = tuple[Points, Rotation]
Vertical = Callable[[Scene, Joints, float], Stroke]

UPRIGHT_SPEED, CARRYING_SPEED = 0.12, 0.3
"""Of the fingertips, along a hole's axis and between holes."""
STRIDES = (0.01, 0.0025)
LAST_RESORT = 0.0005
"""A stride for getting out of trouble, where there is no other grasp to try."""
STRAIGHT = 0.0002
"""How far the fingertips may stray from a straight line."""
METRES_A_RADIAN = 0.08
ROAMING = np.array([0.06, 0.06, 0.08, math.pi / 2 * METRES_A_RADIAN])
"""How far a carried tube may stray beyond its two ends."""
OVER_THE_HOLE = 0.0005


class NoMotion(Exception):
    at: End = "both"
    """The end of the move that is to blame."""


class Motion(NamedTuple):
    """One move, from the arm's home and back."""

    grasp: Grasp
    reach: Trajectory
    lift: Trajectory
    carry: Trajectory
    leave: Trajectory


class MotionPlanner:
    """Every method raises `NoMotion`. One seed gives one motion."""

    def __init__(
        self, workspace: Workspace, seed: int = 0, is_halted: Callable[[], bool] = lambda: False
    ) -> None:
        self._workspace, self._seed, self._is_halted = workspace, seed, is_halted

    def transfer(self, move: Move, grasp: Grasp, lift: float) -> Motion:
        scene, pick = self._workspace.around(move), np.array(grasp.pick.joints)
        with _blaming("source"):
            scene.set_hand(grasp.width, grasp.hold)
            scene.open_holes(True)
            up = _vertical(scene, pick, lift)
            approach = self._way_out(scene, pick, grasp.opening)
        # Of the turns that end in the same stance, the one that keeps the wrist within its limits.
        wrist_turn = grasp.pick.joints[6] - grasp.place.joints[6]
        turn = wrist_turn + math.remainder(grasp.place.yaw - grasp.pick.yaw - wrist_turn, math.tau)
        across = self._carry_into(move, move.destination, grasp, up.joints[-1], turn, _vertical)
        with _blaming("destination"):
            leave = self._way_out(scene, across[-1].joints[-1], grasp.opening)
        reach = [stroke._replace(joints=stroke.joints[::-1]) for stroke in reversed(approach)]
        return Motion(grasp, timed(reach), timed([up]), timed(across), timed(leave))

    def set_down(self, move: Move, grasp: Grasp, joints: Joints) -> Trajectory:
        """From anywhere in a move: into the new hole if the tube is above it, else into the old one."""
        tip, axes = self._workspace.bare.hand(joints)
        hole, yaw = move.source, grasp.pick.yaw
        if math.dist(tip[:2], move.bottom(move.destination)[:2]) < OVER_THE_HOLE:
            hole, yaw = move.destination, grasp.place.yaw
        wrist_turn = 0 if hole == move.destination else joints[6] - grasp.pick.joints[6]
        turn = wrist_turn + math.remainder(yaw - ik.yaw_of(axes) - wrist_turn, math.tau)
        try:
            return timed(self._carry_into(move, hole, grasp, joints, turn, _vertical_at_any_cost))
        except NoMotion:
            # The move may have only just kept the clearance, and this path is never quite the same.
            with self._workspace.around(move).with_half_the_clearance():
                return timed(self._carry_into(move, hole, grasp, joints, turn, _vertical_at_any_cost))

    def withdraw(self, joints: Joints, gap: float) -> Trajectory:
        """For an empty hand, and right wherever the racks are: nothing on the table overhangs."""
        return timed(self._way_home(joints, gap, _vertical_at_any_cost))

    def _way_out(self, scene: Scene, joints: Joints, gap: float) -> list[Stroke]:
        strokes = self._way_home(joints, gap, _vertical)
        scene.set_hand(gap)
        _require_free(scene, strokes[0].joints)
        return strokes

    def _way_home(self, joints: Joints, gap: float, vertical: Vertical) -> list[Stroke]:
        bare, air = self._workspace.bare, self._workspace.open_air
        bare.set_hand(gap)
        air.set_hand(gap)
        rise = vertical(bare, joints, max(0, self._workspace.travel_height - bare.hand(joints)[0][2]))
        start, home = rise.joints[-1], HOME[air.robot.side]

        def is_free(one: State, other: State) -> bool:
            return air.first_contact(np.array([one, other])) is None

        _require_free(air, start[None])
        corners = [start, home]
        if not is_free(start, home):
            corners = self._search((start, home), (LOWER, UPPER), is_free, "between the rack and home")
        return [rise, *(Stroke(np.array(line)) for line in pairwise(corners))]

    def _carry_into(
        self, move: Move, hole: Place, grasp: Grasp, joints: Joints, turn: float, vertical: Vertical
    ) -> list[Stroke]:
        """The search is over the tube's position and its turn about its axis, so it stays upright."""
        scene, tilt = self._workspace.around(move), grasp.hold.tilt
        scene.set_hand(grasp.width, grasp.hold)
        tip, axes = scene.hand(joints)
        seat, strokes = move.bottom(hole) + np.array([0, 0, grasp.hold.height]), []
        if math.dist(tip[:2], seat[:2]) >= OVER_THE_HOLE or abs(turn) > 0.02:
            scene.open_holes(False)
            start = np.array([*tip, ik.yaw_of(axes) * METRES_A_RADIAN])
            goal = np.array([*seat[:2], tip[2], start[3] + turn * METRES_A_RADIAN])
            try:
                strokes = [_level(scene, joints, start, goal, tilt)]
            except NoMotion:
                strokes = self._detour(scene, joints, start, goal, tilt)
            joints = strokes[-1].joints[-1]
        scene.open_holes(True)
        with _blaming("destination"):
            return [*strokes, vertical(scene, joints, seat[2] - scene.hand(joints)[0][2])]

    def _detour(self, scene: Scene, joints: Joints, start: State, goal: State, tilt: float) -> list[Stroke]:
        def stand_at(state: State) -> Joints:
            near = joints.copy()
            near[6] -= (state[3] - start[3]) / METRES_A_RADIAN
            return _reach(scene, near, state[:3], ik.pointing_down(state[3] / METRES_A_RADIAN, tilt))

        def is_free(one: State, other: State) -> bool:
            try:
                _level(scene, stand_at(one), one, other, tilt)
            except NoMotion:
                return False
            return True

        _require_free(scene, np.array([joints]))
        with _blaming("destination"):
            _require_free(scene, np.array([stand_at(goal)]))
        low, high = np.minimum(start, goal) - ROAMING, np.maximum(start, goal) + ROAMING
        low[2] = start[2]
        strokes, here = [], joints
        for line in pairwise(
            self._search((start, goal), (low, high), is_free, "that keeps the tube upright")
        ):
            strokes.append(_level(scene, here, *line, tilt))
            here = strokes[-1].joints[-1]
        return strokes

    def _search(
        self,
        ends: tuple[State, State],
        bounds: tuple[State, State],
        is_free: Callable[[State, State], bool],
        what: str,
    ) -> list[State]:
        corners = find_way(ends, bounds, is_free, self._seed, self._is_halted)
        if corners is None:
            raise NoMotion(f"the search found no way {what}")
        return corners


@contextmanager
def _blaming(end: End) -> Iterator[None]:
    try:
        yield
    except NoMotion as error:
        error.at = end
        raise


def _vertical(scene: Scene, joints: Joints, rise: float, strides: Sequence[float] = STRIDES) -> Stroke:
    tip, axes = scene.hand(joints)
    path = _straight(
        scene, joints, abs(rise), lambda share: (tip + np.array([0, 0, rise * share]), axes), strides
    )
    return Stroke(path, abs(rise) / UPRIGHT_SPEED)


def _vertical_at_any_cost(scene: Scene, joints: Joints, rise: float) -> Stroke:
    try:
        return _vertical(scene, joints, rise)
    except NoMotion:
        return _vertical(scene, joints, rise, [LAST_RESORT])


def _level(scene: Scene, joints: Joints, start: State, end: State, tilt: float) -> Stroke:
    def pose(share: float) -> Pose:
        state = start + (end - start) * share
        return state[:3], ik.pointing_down(state[3] / METRES_A_RADIAN, tilt)

    distance = math.dist(start, end)
    return Stroke(_straight(scene, joints, distance, pose, STRIDES), distance / CARRYING_SPEED)


def _straight(
    scene: Scene, joints: Joints, distance: float, pose: Callable[[float], Pose], strides: Sequence[float]
) -> Joints:
    """Between two strides the joints move evenly, and near a singularity that bends the line."""
    for stride in strides:
        count, path = math.ceil(distance / stride), [joints]
        for step in range(1, count + 1):
            path.append(_reach(scene, path[-1], *pose(step / count)))
            halfway, _ = scene.hand((path[-1] + path[-2]) / 2)
            if math.dist(halfway, pose((step - 0.5) / count)[0]) > STRAIGHT:
                break
        else:
            _require_free(scene, np.array(path))
            return np.array(path)
    raise NoMotion(f"the arm would flip over {1000 * halfway[2]:.0f} mm above the table")


def _reach(scene: Scene, near: Joints, tip: Points, rotation: Rotation) -> Joints:
    joints = ik.refine(scene, near, tip, rotation)
    if joints is None:
        raise NoMotion(f"the hand cannot reach ({', '.join(f'{1000 * value:.0f}' for value in tip)}) mm")
    return joints


def _require_free(scene: Scene, path: Joints) -> None:
    if contact := scene.first_contact(path):
        raise NoMotion(str(contact))
