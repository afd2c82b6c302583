"""The patient's side: the paper's transparency node for velocities, tank_slave and velocity_integrator."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from labtree.planners.bilateral.contact import Contact, Touch
from labtree.planners.bilateral.messages import Feedback, Wish
from labtree.planners.bilateral.settings import Settings
from labtree.planners.bilateral.tank import Tank
from labtree.planners.bilateral.vectors import ZERO, Vector, capped, clamped, dot, minus, plus, scaled, unit
from labtree.planners.bilateral.wall import Bound, Obstacle, restrained

_JAW_MATCH = 0.02
_BRAKING = 15.0
"""1/s: the speed allowed towards a limit of force or insertion, for each metre that is left."""


class Instrument(NamedTuple):
    tip: Vector
    trocar: Vector
    roll: float = 0.0
    jaw: float = 0.0


class SetPoint(NamedTuple):
    tip: Vector
    roll: float
    jaw: float


class Slave:
    """Leads one tool from where it stood at the moment of engaging."""

    def __init__(self, tool: Instrument, settings: Settings) -> None:
        self.tool = self.origin = tool
        self.set_point = SetPoint(tool.tip, tool.roll, tool.jaw)
        self._settings = settings
        self._jaw_follows = False
        self._jaw_mismatch = 0.0

    def advance(self, wish: Wish, bounds: list[Bound], obstacles: Sequence[Obstacle], dt: float) -> SetPoint:
        limits, wall = self._settings.limits, self._settings.wall
        tip, roll, jaw = self.set_point
        if wish.grip is None:  # a clutched hand feels nothing, so its tool gives up what it has missed
            self.origin = self.origin._replace(tip=minus(tip, wish.travel), roll=roll - wish.roll)
        shaft = minus(tip, self.tool.trocar)
        insertion, axis = math.hypot(*shaft), unit(shaft)

        missed = minus(plus(self.origin.tip, wish.travel), plus(tip, wish.velocity, dt))
        velocity = plus(wish.velocity, missed, min(self._settings.transparency.catch_up, 1 / dt))

        braking = min(_BRAKING, 0.5 / dt)
        bounds.append(Bound(axis, braking * max(insertion - limits.min_insertion, 0.0)))
        bounds.append(Bound(scaled(axis, -1.0), braking * max(limits.max_insertion - insertion, 0.0)))
        lead = minus(self.tool.tip, tip)
        if dot(lead, lead) > limits.lead**2:
            bounds.append(Bound(lead, 0.0))
        slowing = min(limits.speed / (wall.slow - wall.stop), braking)
        for near in obstacles:
            gap = min(near.gap_at(tip), near.gap_at(self.tool.tip))
            bounds.append(Bound(near.gradient, slowing * max(gap - wall.stop, 0.0)))
        velocity = capped(restrained(velocity, bounds), limits.speed)

        sideways = math.hypot(*plus(velocity, axis, -dot(velocity, axis)))
        if sideways > limits.pivot_speed * insertion:
            velocity = scaled(velocity, limits.pivot_speed * insertion / sideways)

        turn = limits.roll_speed * dt
        roll += clamped(self.origin.roll + wish.roll - roll, -turn, turn)
        self.set_point = SetPoint(plus(tip, velocity, dt), roll, self._next_jaw(jaw, wish.grip, dt))
        return self.set_point

    def _next_jaw(self, jaw: float, grip: float | None, dt: float) -> float:
        """After a break the jaws wait until the grip has come to their opening, so nothing is dropped."""
        if grip is None:
            self._jaw_follows, self._jaw_mismatch = False, 0.0
            return jaw
        limits = self._settings.limits
        mismatch = grip * limits.jaw_open - jaw
        if not self._jaw_follows:
            beyond = jaw - clamped(jaw, 0.0, limits.jaw_open)  # no grip can match more than the full range
            gap = mismatch + beyond
            self._jaw_follows = abs(gap) <= _JAW_MATCH or gap * self._jaw_mismatch < 0
            self._jaw_mismatch = gap
        most = limits.jaw_speed * dt if self._jaw_follows else 0.0
        return jaw + clamped(mismatch, -most, most)


class PatientSide:
    """Both arms, with one tank between them."""

    def __init__(self, settings: Settings) -> None:
        self.tank = Tank(settings.tank)
        self.slaves: list[Slave] = []
        self.touches = Touch(settings.tissue), Touch(settings.tissue)
        self._settings = settings

    def start(self, tools: Sequence[Instrument]) -> None:
        self.slaves = [Slave(tool, self._settings) for tool in tools]

    def follow(
        self, now: float, tools: Sequence[Instrument], contacts: Sequence[Contact]
    ) -> tuple[Feedback, ...]:
        work, feedback = 0.0, []
        for slave, touch, tool, contact in zip(self.slaves, self.touches, tools, contacts, strict=True):
            slave.tool = tool
            work += touch.follow(now, tool.tip, contact)
            feedback.append(Feedback(minus(tool.tip, slave.origin.tip), touch.force))
        self.tank.pay(work)
        return tuple(feedback)

    def advance(
        self, wishes: Sequence[Wish], obstacles: Sequence[Sequence[Obstacle]], dt: float, *, tanks: bool
    ) -> list[SetPoint]:
        return [
            slave.advance(wish, self._pressing(slave, touch, dt, tanks), near, dt)
            for slave, touch, wish, near in zip(self.slaves, self.touches, wishes, obstacles, strict=True)
        ]

    def _pressing(self, slave: Slave, touch: Touch, dt: float, tanks: bool) -> list[Bound]:
        """Only pressing costs energy, so only pressing is reduced: a tool can always withdraw."""
        if touch.normal == ZERO:
            return []
        tissue = self._settings.tissue
        depth = max(touch.depth + dot(minus(slave.tool.tip, slave.set_point.tip), touch.normal), touch.depth)
        approach = min(_BRAKING, 0.5 / dt) * max(tissue.max_force / tissue.stiffness - depth, 0.0)
        if tanks:
            # The depth at which this tool would have spent its half of what is spare.
            budget = self.tank.spare / len(self.slaves) / (1 + tissue.margin)
            deepest = math.sqrt(touch.depth**2 + 2 * budget / tissue.stiffness)
            approach = min(approach * self.tank.share, max(deepest - depth, 0.0) / dt)
        return [Bound(touch.normal, approach)]
