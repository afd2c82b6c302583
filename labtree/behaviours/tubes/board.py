"""What the controller believes and intends."""

from __future__ import annotations

import asyncio
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import Annotated

from labtree import Context, Device, Range
from labtree.behaviours.tubes.order import Order
from labtree.behaviours.tubes.survey import Survey
from labtree.drivers.arm import Arm, ParallelGripper, Trajectory
from labtree.extras import require
from labtree.perception.tubes import RackReader
from labtree.planners.tubes import Place, WeightMap
from labtree.planners.tubes.arm.grasps import Grasp
from labtree.planners.tubes.arm.model import Rack
from labtree.planners.tubes.arm.motion import Motion
from labtree.planners.tubes.arm.workspace import CLEARANCE, Move, Workspace
from labtree.planners.tubes.arm.yumi import Robot
from labtree.planners.tubes.weight_map import End


@dataclass
class Findings:
    """What grasp reasoning and motion planning have found out about one move."""

    grasps: list[Grasp] = field(default_factory=list)
    motions: dict[tuple[int, float], Motion] = field(default_factory=dict)
    """By grasp and lift."""
    chosen: Motion | None = None
    failed_ends: set[End] = field(default_factory=set)
    blockers: list[Place] | None = None


class Board(Device):
    """The racks as last seen or changed, the plan and the weight map.

    `weights` are those of `labtree train tubes`. A rack has moved once a hole is `tolerance` metres off.
    """

    simulated = True  # it touches no hardware, on any rig
    panel = Path(__file__).with_name("panel.js")

    def __init__(
        self,
        context: Context,
        order: Order,
        arm: Arm,
        gripper: ParallelGripper,
        weights: Path | None = None,
        tolerance: Annotated[float, Range(0.0001, CLEARANCE)] = CLEARANCE / 2,
    ) -> None:
        self.order = order
        self.racks: tuple[Rack, ...] = ()
        self.is_fresh = False
        """Whether the racks have been looked at since the arm last reached for them."""
        self.doubted: set[Place] = set()
        """The holes of a move that was begun and not finished."""
        self.suspect: Place | None = None
        """A tube of the first rack that seems to have changed its type, until the fingers have moved it."""
        self.plan: list[Move] = []
        self.findings: dict[Move, Findings] = {}
        self.weight_map = WeightMap()
        self.in_hand: tuple[Move, Grasp] | None = None
        """From when the fingers start to close, until they are known to be empty."""
        self.way_home: Trajectory | None = None
        self.moves = 0
        self._context, self._arm, self._gripper = context, arm, gripper
        self._weights, self._tolerance = weights, tolerance
        self.start_survey()

    async def open(self) -> None:
        await asyncio.to_thread(self._load)

    def start_survey(self) -> None:
        self.is_fresh = False
        self.survey = Survey(self.racks, set(self.doubted), self._tolerance)

    def believe(self, racks: tuple[Rack, ...]) -> None:
        if [rack.pose for rack in racks] != [rack.pose for rack in self.racks]:
            self.weight_map.clear()
            self.findings.clear()
        self.racks, self.is_fresh = racks, True
        self.doubted.clear()
        self.publish()

    def ready_moves(self) -> list[Move]:
        """The plan up to the first move without a motion, if it starts from the racks as they are."""
        if not self.plan or self.plan[0].racks != self.racks:
            return []
        return list(takewhile(lambda move: move in self.findings and self.findings[move].chosen, self.plan))

    def next_motion(self) -> Motion | None:
        """Only if the whole plan is ready."""
        return self.findings[self.plan[0]].chosen if self.plan and self.ready_moves() == self.plan else None

    def finish(self, move: Move) -> None:
        self.racks, self.plan = move.after(), self.plan[1:]
        self.moves += 1
        if move.source == self.suspect:
            self.suspect = None
        self.doubted.clear()
        self.publish()

    def publish(self) -> None:
        records = self.weight_map.records
        board = {
            "racks": [list(map(list, rack.contents)) for rack in self.racks],
            "goals": self.order.goals(len(self.racks)),
            "poses": [list(rack.pose[:3]) for rack in self.racks],
            "plan": [[list(move.source), list(move.destination)] for move in self.plan],
            "ruled_out": [[list(end) if end else None for end in record[:2]] for record in records],
            "moves": self.moves,
            "side": self._arm.side,
        }
        self._context.emit("board", board)

    def publish_joints(self) -> None:
        self._context.emit("joints", self._arm.joints.tolist())

    def publish_gap(self) -> None:
        self._context.emit("gap", self._gripper.gap)

    def _load(self) -> None:
        for module in ("ompl.geometric", "ruckig"):  # a missing one must not show up with a tube in hand
            require(module, "tubes")
        self.reader = RackReader(self._weights)
        self.workspace = Workspace(Robot(self._arm.side, self._gripper.fingers), self.reader.tubes)
