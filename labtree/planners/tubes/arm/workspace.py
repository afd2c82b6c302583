"""The world as the planners see it: with room for what the scanner may have got wrong."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from labtree.planners.tubes.arm.model import Rack, tube_name, with_tube
from labtree.planners.tubes.arm.scene import Scene
from labtree.planners.tubes.arm.yumi import Robot
from labtree.planners.tubes.geometry import RACK, Points, TubeType
from labtree.planners.tubes.moves import Place

CLEARANCE = 0.001
LOOK_ALIKE = 0.01
"""Types that differ by less in length may be taken for one another."""
HEADROOM = 0.005


class Move(NamedTuple):
    """A move of the plan, with the racks as they will stand just before it."""

    racks: tuple[Rack, ...]
    source: Place
    destination: Place

    @property
    def kind(self) -> int:
        return self.racks[self.source.rack].contents[self.source.row][self.source.column]

    def after(self) -> tuple[Rack, ...]:
        return with_tube(with_tube(self.racks, self.source, 0), self.destination, self.kind)

    def bottom(self, hole: Place) -> Points:
        return self.racks[hole.rack].pose.hole(hole.row, hole.column)

    def __str__(self) -> str:
        return f"{self.source} to {self.destination}"


class Workspace:
    """It serves one thread at a time."""

    def __init__(self, robot: Robot, types: Mapping[int, TubeType]) -> None:
        self.robot, self.types = robot, types
        self.outlines = {kind: _outline(tube, types) for kind, tube in types.items()}
        """For each type, a shape that holds its look-alikes too."""
        self.shortest = {
            kind: min(other.length for other in _alike(tube, types)) for kind, tube in types.items()
        }
        """For each type, the length of its shortest look-alike."""
        ceiling = RACK.floor + max(tube.length for tube in types.values()) + HEADROOM
        self.open_air = Scene(robot, types, clearance=CLEARANCE, floor=ceiling)
        """All that is above the tallest tube, wherever the racks are."""
        self.bare = Scene(robot, types, clearance=CLEARANCE)
        self.travel_height = ceiling + 3 * HEADROOM
        """Fingertips at this height are in the open air."""
        self._latest: tuple[Move, Scene] | None = None

    def around(self, move: Move) -> Scene:
        """The racks without the tube that moves."""
        if self._latest is None or self._latest[0] != move:
            scene = Scene(self.robot, self.outlines, move.racks, CLEARANCE)
            scene.show(tube_name(*move.source), False)
            self._latest = move, scene
        return self._latest[1]


def _alike(tube: TubeType, types: Mapping[int, TubeType]) -> list[TubeType]:
    return [other for other in types.values() if abs(other.length - tube.length) < LOOK_ALIKE]


def _outline(tube: TubeType, types: Mapping[int, TubeType]) -> TubeType:
    alike = _alike(tube, types)
    length = max(other.length for other in alike)
    shoulder = max(other.length - other.cap_length for other in alike)
    diameter, cap = max(other.diameter for other in alike), max(other.cap_diameter for other in alike)
    return TubeType(tube.name, length, diameter, cap, length - shoulder)
