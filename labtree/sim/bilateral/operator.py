"""The operator at the console: two hands, each a mass on a spring whose other end follows the script."""

from __future__ import annotations

import math
from collections.abc import Sequence

from labtree.drivers.bilateral.masters import Cue
from labtree.planners.bilateral.console import Hand
from labtree.planners.bilateral.vectors import ZERO, Frame, Vector, capped, dot, minus, plus, scaled
from labtree.sim.bilateral.script import Stroke

MASS, STIFFNESS, DAMPING = 0.4, 200.0, 12.0
MOTOR_LIMIT = 3.3
_SHORTEST_STROKE = 0.5
_STIRRING, _STIR_RADIUS = math.tau, 0.015


class Limb:
    """One hand on its master, in the console's frame."""

    def __init__(self) -> None:
        self.position = self.velocity = self.intent = self.force = ZERO
        self.start = self.goal = ZERO
        self.anchor = self.tip_anchor = ZERO
        """Where the hand and its tool's tip were when they were last coupled."""

    def move(self, stir: Vector, dt: float) -> float:
        """Gives the work that the motors did on the hand."""
        pull = plus(self.force, minus(plus(self.intent, stir), self.position), STIFFNESS)
        self.velocity = scaled(plus(self.velocity, pull, dt / MASS), 1 / (1 + DAMPING * dt / MASS))
        self.position = plus(self.position, self.velocity, dt)
        return dot(self.force, self.velocity) * dt


class Operator:
    """Follows the script while the console says that it is engaged, and takes it up again after a break."""

    def __init__(self, script: Sequence[Stroke], scale: float, facing: Frame) -> None:
        self.limbs = Limb(), Limb()
        self.scale = scale
        self.cue = Cue.FREE
        self.roll, self.grip, self.clutch = 0.0, 0.8, False
        self._facing = facing
        self._strokes = list(script)
        self._done = self._planned_at = self._planned_for = self._stirred = 0.0
        self._wrist = self.roll, self.grip
        self._tips: Sequence[Vector] = ()

    @property
    def finished(self) -> bool:
        return not self._strokes

    def hand(self, limb: Limb) -> Hand:
        return Hand(limb.position, self.roll, self.grip, self.clutch, limb.force)

    def expected_tip(self, limb: Limb) -> Vector:
        """Where a perfect system would have the tool now."""
        travel = ZERO if self.clutch else self._facing.vector_to_world(minus(limb.position, limb.anchor))
        return plus(limb.tip_anchor, travel, self.scale)

    def feel(self, forces: Sequence[Vector], cue: Cue, tips: Sequence[Vector]) -> None:
        for limb, force in zip(self.limbs, forces, strict=True):
            limb.force = capped(force, MOTOR_LIMIT)
        engages, self.cue = cue is Cue.ENGAGED and self.cue is not cue, cue
        if cue is Cue.ENGAGED:
            self._tips = tips
        if engages:
            self._couple(tips)
            self._plan()

    def move(self, dt: float) -> float:
        """Gives the work that the motors did on both hands."""
        stir = ZERO
        if self.cue is Cue.ENGAGED and self._strokes:
            self._go_on(dt)
        elif self.cue is Cue.REFILL:
            self._stirred += _STIRRING * dt
            stir = _STIR_RADIUS * math.sin(self._stirred), _STIR_RADIUS * (math.cos(self._stirred) - 1), 0.0
        return self.limbs[0].move(stir, dt) + self.limbs[1].move(stir, dt)

    def _couple(self, tips: Sequence[Vector]) -> None:
        for limb, tip in zip(self.limbs, tips, strict=True):
            limb.anchor, limb.tip_anchor = limb.position, tip

    def _go_on(self, dt: float) -> None:
        self._done += dt
        stroke, part = self._strokes[0], min((self._done - self._planned_at) / self._planned_for, 1.0)
        eased = part * part * (3 - 2 * part)
        for limb in self.limbs:
            limb.intent = plus(limb.start, minus(limb.goal, limb.start), eased)
        roll, grip = self._wrist
        self.roll = roll if stroke.roll is None else roll + eased * (stroke.roll - roll)
        self.grip = grip if stroke.grip is None else grip + eased * (stroke.grip - grip)
        if part == 1:
            del self._strokes[0]
            self._done = 0.0
            self._plan()

    def _plan(self) -> None:
        if not self._strokes:
            return
        stroke = self._strokes[0]
        if self.clutch != (stroke.clutch is not None):
            self._couple(self._tips if self.clutch else [self.expected_tip(limb) for limb in self.limbs])
            self.clutch = not self.clutch
        self._planned_at, self._planned_for = self._done, max(stroke.time - self._done, _SHORTEST_STROKE)
        self._wrist = self.roll, self.grip
        for limb, aim in zip(self.limbs, (stroke.left, stroke.right), strict=True):
            limb.start = limb.goal = limb.intent
            if stroke.clutch is not None:
                limb.goal = plus(limb.intent, stroke.clutch)
            elif aim is not None:
                reach = self._facing.vector_from_world(minus(aim, limb.tip_anchor))
                limb.goal = plus(limb.anchor, reach, 1 / self.scale)
