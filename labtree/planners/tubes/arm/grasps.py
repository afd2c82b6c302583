"""Grasp reasoning: the ways to hold a tube that are in reach and free of collision at both of its holes."""

from __future__ import annotations

import math
from collections import Counter
from functools import lru_cache
from itertools import chain, product, zip_longest
from typing import NamedTuple

import numpy as np

from labtree.planners.tubes.arm import ik
from labtree.planners.tubes.arm.model import tube_name
from labtree.planners.tubes.arm.scene import Hold, Scene
from labtree.planners.tubes.arm.workspace import CLEARANCE, Move, Workspace
from labtree.planners.tubes.arm.yumi import Joints, Triple
from labtree.planners.tubes.geometry import TubeType
from labtree.planners.tubes.moves import Place
from labtree.planners.tubes.weight_map import End

TILTS = tuple(map(math.radians, (0, 10, 20)))
YAWS = tuple(step * math.pi / 4 for step in range(8))
BELOW_THE_CAP, ABOVE_THE_SHOULDER = 0.008, 0.002
"""Where the fingertips are in a grip on the body, and in one on the cap alone."""
LEAST_DEPTH = 0.004
"""Of the fingertips below the top, even if the tube turns out to be a shorter look-alike."""
PLAY = CLEARANCE + 0.00075
"""Between an open finger and the tube."""
FOLDED_ELBOW = math.radians(45)
"""Beyond this the hand is near the shoulder, and has little room left to rise."""
MOST_GRASPS = 24


class Stance(NamedTuple):
    """The arm at one hole."""

    yaw: float
    joints: tuple[float, ...]


class Grasp(NamedTuple):
    """The tube sits in the hand in one way. It is round, so it may be put down turned about its axis."""

    hold: Hold
    width: float
    opening: float
    pick: Stance
    place: Stance


class NoGrasp(Exception):
    """No grasp fits `at` that end, while all `blockers` stand."""

    def __init__(self, message: str, at: End, blockers: list[Place]) -> None:
        super().__init__(message)
        self.at, self.blockers = at, blockers


def common_grasps(workspace: Workspace, move: Move) -> list[Grasp]:
    """The easiest of each hold come first: upright before tilted, and on the body before on the cap."""
    source, destination = _Hole(workspace, move, move.source), _Hole(workspace, move, move.destination)
    tube, outline = workspace.types[move.kind], workspace.outlines[move.kind]
    by_hold = []
    for tilt in TILTS:
        for depth in (tube.cap_length + BELOW_THE_CAP, tube.cap_length - ABOVE_THE_SHOULDER):
            hold = Hold(
                move.kind, min(tube.length - depth, workspace.shortest[move.kind] - LEAST_DEPTH), tilt
            )
            opening = _width(outline, hold.height) + 2 * PLAY
            # The fingers must also be able to meet, in case the tube is not there or slips away.
            picks, places = source.stances(hold, (opening, 0)), destination.stances(hold, (opening,))
            width = _width(tube, hold.height)
            by_hold.append([Grasp(hold, width, opening, *pair) for pair in _pairs(picks, places)])
    grasps = [grasp for grasp in chain.from_iterable(zip_longest(*by_hold)) if grasp]
    if grasps:
        return grasps[:MOST_GRASPS]
    if not source.has_stance:
        raise NoGrasp(f"at {move.source}, {source.why()}", "source", _fewest(source.hindrances))
    if not destination.has_stance:
        raise NoGrasp(
            f"at {move.destination}, {destination.why()}", "destination", _fewest(destination.hindrances)
        )
    blamed = set().union(*source.hindrances, *destination.hindrances)
    raise NoGrasp(f"no grasp fits both {move.source} and {move.destination}", "both", sorted(blamed))


class _Hole:
    def __init__(self, workspace: Workspace, move: Move, hole: Place) -> None:
        self._workspace, self._scene = workspace, workspace.around(move)
        self._bottom, self._yaw = move.bottom(hole).tolist(), move.racks[hole.rack].pose.yaw
        self._tubes = {
            tube_name(number, row, column): Place(number, row, column)
            for number, rack in enumerate(move.racks)
            for row, column in np.argwhere(rack.contents).tolist()
        }
        self.has_stance = False
        self.hindrances: list[set[Place]] = []
        """For each stance that only tubes rule out, those tubes."""
        self._collided = self._unreachable = 0

    def stances(self, hold: Hold, gaps: tuple[float, ...]) -> list[Stance]:
        x, y, z = self._bottom
        in_reach = _in_reach(self._workspace.bare, (x, y, z + hold.height), self._yaw, hold.tilt)
        self._unreachable += len(YAWS) - len(in_reach)
        found = [stance for stance in in_reach if self._is_free(np.array(stance.joints), hold, gaps)]
        self.has_stance |= bool(found)
        return found

    def why(self) -> str:
        return f"{self._collided} grasps collide and {self._unreachable} are out of reach"

    def _is_free(self, joints: Joints, hold: Hold, gaps: tuple[float, ...]) -> bool:
        self._scene.open_holes(True)
        for gap in gaps:
            self._scene.set_hand(gap, hold)
            if obstacles := {contact.obstacle for contact in self._scene.contacts(joints)}:
                self._collided += 1
                if obstacles <= self._tubes.keys():
                    self.hindrances.append({self._tubes[name] for name in obstacles})
                return False
        return True


def _width(tube: TubeType, height: float) -> float:
    """Between fingers whose tips are at this height."""
    is_on_cap = height > tube.length - tube.cap_length
    return tube.cap_diameter if is_on_cap else max(tube.diameter, tube.cap_diameter)


@lru_cache(maxsize=2048)  # a re-exploration comes back to the same holes
def _in_reach(scene: Scene, tip: Triple, rack_yaw: float, tilt: float) -> list[Stance]:
    stances, near = [], None
    for yaw in (rack_yaw + turn for turn in YAWS):
        if (joints := ik.solve(scene, np.array(tip), ik.pointing_down(yaw, tilt), near)) is not None:
            stances.append(Stance(yaw, tuple(joints.tolist())))
            near = None if tilt else joints
    return stances


def _pairs(picks: list[Stance], places: list[Stance]) -> list[tuple[Stance, Stance]]:
    def effort(pair: tuple[Stance, Stance]) -> float:
        pick, place = (stance.joints for stance in pair)
        folded = sum(max(0.0, joints[3] - FOLDED_ELBOW) for joints in (pick, place))
        return abs(pick[6] - place[6]) + abs(pick[6]) / 2 + 20 * folded

    return sorted(product(picks, places), key=effort)


def _fewest(hindrances: list[set[Place]]) -> list[Place]:
    """A few tubes that together rule out every stance. The fewer are blamed, the longer a record holds."""
    blamed = []
    while hindrances:
        ((worst, _),) = Counter(chain.from_iterable(map(sorted, hindrances))).most_common(1)
        blamed.append(worst)
        hindrances = [tubes for tubes in hindrances if worst not in tubes]
    return blamed
