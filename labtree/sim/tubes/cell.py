"""What happens when the arm and the fingers move among the tubes."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from labtree.planners.tubes import Place
from labtree.planners.tubes.arm.model import Rack, tube_name, with_tube
from labtree.planners.tubes.arm.scene import Hold, Scene, steps_between
from labtree.planners.tubes.arm.yumi import HOME, Joints, Robot
from labtree.planners.tubes.geometry import RACK, TUBES, Points
from labtree.sim.tubes.luck import Luck
from labtree.sim.tubes.table import nudged

FUNNEL = 0.002
"""A tube's round bottom finds a hole from this far off."""
GIVE = 0.001
"""How far a tube can be pressed into the bottom of its hole."""
SEATED = 0.02
"""A tube that is let go this far above the bottom of its hole still drops into place."""
SPILLS_AT = math.radians(20)
BINDS_AT = 0.003
"""The height in its hole at which a squeezed tube can jam and overload the arm."""
LEAST_GRIP = 0.001
HALF_BLADE = 0.0045
OUT_OF_THE_WAY = 0.25


@dataclass
class Grip:
    hold: Hold
    source: Place
    slips: bool
    """The tube then stays in its hole, while the fingers slide up and off it."""
    jams: str = ""
    """On its way `out` or `in`, if at all."""


class Cell:
    """The truth. `violation` and `fault` are told of each unsafe event and each mishap."""

    def __init__(
        self,
        robot: Robot,
        racks: Sequence[Rack],
        luck: Luck,
        violation: Callable[[str], None],
        fault: Callable[[str], None],
    ) -> None:
        self.robot, self.racks = robot, tuple(racks)
        self.joints, self.gap = HOME[robot.side].copy(), 0.0
        self.grip: Grip | None = None
        self.moves = self.spilt = self.strokes = 0
        self._luck, self._violation, self._fault = luck, violation, fault
        self._to_nudge: int | None = None
        self._rebuild()

    def skeleton(self) -> Points:
        return self._scene.skeleton(self.joints)

    def move_arm(self, target: Joints) -> str | None:
        """Goes straight there in joint space, unless something stops it. Says what did."""
        self.strokes += 1
        for joints in steps_between(self.joints, target):
            if obstacle := self._step(joints):
                return obstacle
        self._nudge_if_due()
        return None

    def move_fingers(self, gap: float) -> None:
        """They stop at a tube that stands between them, and then hold it."""
        if self.grip and gap <= self.gap:
            return
        if self.grip:
            self._release(self.grip)
        elif gap < self.gap:
            gap = max(gap, self._close_on_tube(gap))
        self._set_gap(gap)

    def _step(self, joints: Joints) -> str | None:
        if self.grip and self.grip.slips:
            self._slide(self.grip, joints)
        elif self.grip and (obstacle := self._carry(self.grip, joints)):
            return obstacle
        if contacts := self._scene.contacts(joints):
            self._violation(f"collision: {contacts[0]}")
            return str(contacts[0])
        self.joints = joints
        return None

    def _slide(self, grip: Grip, joints: Joints) -> None:
        if self._scene.hand(joints)[0][2] > RACK.floor + TUBES[grip.hold.kind].length + HALF_BLADE:
            self._fault("slip")
            self.grip, self.gap = None, 0.0
            self._scene.set_hand(0)
            self._scene.show(tube_name(*grip.source), True)

    def _carry(self, grip: Grip, joints: Joints) -> str | None:
        self._scene.hand(joints)
        bottom, up = self._scene.carried()
        if up[2] < math.cos(SPILLS_AT):
            self._spill("a tube was tipped over")
            return None
        hole, height = self._hole_at(bottom), bottom[2] - RACK.floor
        self._scene.open_holes(hole is not None and height > -GIVE)
        is_home = hole == grip.source
        if hole and grip.jams == ("out" if is_home else "in") and (height > BINDS_AT) == is_home:
            grip.jams = ""
            self._fault("overload")
            return "the squeezed tube jammed in its hole"
        return None

    def _hole_at(self, point: Points, within: float = FUNNEL) -> Place | None:
        for number, rack in enumerate(self.racks):
            x, y, _ = rack.pose.to_rack(point).tolist()
            across = x / RACK.pitch[0] + (RACK.rows - 1) / 2
            along = y / RACK.pitch[1] + (RACK.columns - 1) / 2
            row, column = round(across), round(along)
            off = math.hypot((across - row) * RACK.pitch[0], (along - column) * RACK.pitch[1])
            if 0 <= row < RACK.rows and 0 <= column < RACK.columns and off < within:
                return Place(number, row, column)
        return None

    def _close_on_tube(self, gap: float) -> float:
        """Gives the width of what stops the fingers before `gap`, or 0."""
        tip, axes = self._scene.hand(self.joints)
        hole = self._hole_at(tip, HALF_BLADE)
        kind = self.racks[hole.rack].contents[hole.row][hole.column] if hole else 0
        if not hole or not kind:
            return 0
        tube, height = TUBES[kind], float(tip[2]) - RACK.floor
        depth = tube.length - height
        width = tube.cap_diameter if depth < tube.cap_length else max(tube.diameter, tube.cap_diameter)
        if depth < LEAST_GRIP or width < gap:
            return 0
        hold = Hold(kind, height, math.atan2(-axes[2, 1], -axes[2, 2]))
        self.grip = Grip(hold, hole, self._luck.strikes("slip"))
        if self._luck.strikes("overload"):
            self.grip.jams = str(self._luck.stream("jam").choice(["out", "in"]))
        if not self.grip.slips:
            self.racks = with_tube(self.racks, hole, 0)
        self._scene.show(tube_name(*hole), False)
        self._scene.open_holes(True)
        return width

    def _release(self, grip: Grip) -> None:
        self._scene.hand(self.joints)
        bottom, _ = self._scene.carried()
        hole = grip.source if grip.slips else self._hole_at(bottom)
        if hole is None or (not grip.slips and bottom[2] > RACK.floor + SEATED):
            self._spill("a tube was let go outside a hole")
            return
        self.grip, self.racks = None, with_tube(self.racks, hole, grip.hold.kind)
        self.moves += hole != grip.source
        if self._luck.strikes("nudge"):
            self._to_nudge = hole.rack
        self._rebuild()

    def _spill(self, how: str) -> None:
        self._violation(f"spill: {how}")
        self.grip = None
        self.spilt += 1
        self._rebuild()

    def _set_gap(self, gap: float) -> None:
        self.gap = gap
        self._scene.set_hand(gap, self.grip.hold if self.grip and not self.grip.slips else None)
        if contacts := self._scene.contacts(self.joints):
            self._violation(f"collision: {contacts[0]}")

    def _nudge_if_due(self) -> None:
        if self._to_nudge is None or self.grip:
            return
        tip, _ = self._scene.hand(self.joints)
        if math.dist(tip[:2], self.racks[self._to_nudge].pose[:2]) > OUT_OF_THE_WAY:
            self.racks, self._to_nudge = nudged(self.racks, self._to_nudge, self._luck.stream("push")), None
            self._fault("nudge")
            self._rebuild()

    def _rebuild(self) -> None:
        self._scene = Scene(self.robot, TUBES, self.racks)
        self._scene.set_hand(self.gap)
