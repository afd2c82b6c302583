"""The console's side: the paper's tf_transformer, its transparency node for forces, and tank_master."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from labtree.planners.bilateral.messages import Feedback, Wish
from labtree.planners.bilateral.settings import Settings, Transparency
from labtree.planners.bilateral.tank import Tank
from labtree.planners.bilateral.vectors import ZERO, Frame, Vector, capped, dot, minus, plus, scaled


class Hand(NamedTuple):
    """One master's reading, in the console's frame."""

    position: Vector
    roll: float
    grip: float
    """From 0, closed, to 1."""
    clutch: bool
    force: Vector
    """What its motors put on the hand, up to this reading."""


class Master:
    """Follows one hand from the moment of engaging."""

    def __init__(self, hand: Hand, frame: Frame, settings: Transparency) -> None:
        self.hand = hand
        self.velocity = ZERO
        """Filtered, in the console's frame."""
        self.wish = Wish(ZERO, ZERO, 0.0, None)
        self._frame = frame
        self._settings = settings
        self._roll = self._fade = 0.0

    def follow(self, hand: Hand, scale: float, dt: float) -> float:
        """Gives the work that the motors did since the last reading."""
        before, self.hand = self.hand, hand
        step = minus(hand.position, before.position)
        blend = -math.expm1(-math.tau * self._settings.cutoff * dt)
        self.velocity = plus(scaled(self.velocity, 1 - blend), step, blend / dt)
        travel, _, roll, _ = self.wish
        if hand.clutch or before.clutch:
            self.wish, self._roll, self._fade = Wish(travel, ZERO, roll, None), roll, 0.0
        else:
            self._roll += math.remainder(hand.roll - before.roll, math.tau)
            self._fade = min(self._fade + dt / self._settings.fade_in, 1.0)
            self.wish = Wish(
                plus(travel, self._frame.vector_to_world(step), scale),
                scaled(self._frame.vector_to_world(self.velocity), scale),
                roll + blend * (self._roll - roll),
                hand.grip,
            )
        return dot(hand.force, step)

    def force_for(self, feedback: Feedback, scale: float) -> Vector:
        """The force that would make the system transparent, in the console's frame."""
        settings = self._settings
        error = minus(feedback.travel, self.wish.travel)
        force = plus(scaled(error, settings.stiffness / scale), feedback.force, settings.reflection)
        return scaled(capped(self._frame.vector_from_world(force), settings.max_force), self._fade)


class ConsoleSide:
    """Both masters, with one tank between them."""

    def __init__(self, settings: Settings, frame: Frame) -> None:
        self.tank = Tank(settings.tank)
        self.masters: list[Master] = []
        self._settings = settings
        self._frame = frame

    def start(self, hands: Sequence[Hand]) -> None:
        self.masters = [Master(hand, self._frame, self._settings.transparency) for hand in hands]

    def follow(self, hands: Sequence[Hand], scale: float, dt: float) -> tuple[Wish, ...]:
        work = 0.0
        for master, hand in zip(self.masters, hands, strict=True):
            work += master.follow(hand, scale, dt)
        self.tank.pay(work)
        return tuple([master.wish for master in self.masters])

    def forces(self, feedback: Sequence[Feedback], scale: float, dt: float, *, tanks: bool) -> list[Vector]:
        """What the masters are to put on the hands until the next step."""
        pairs = [(m.force_for(f, scale), m.velocity) for m, f in zip(self.masters, feedback, strict=True)]
        share, damping = 1.0, self._settings.tank.damping
        if tanks:
            share, damping = self.tank.share, self.tank.damping
            if share * dt * sum([dot(force, velocity) for force, velocity in pairs]) > self.tank.spare:
                share = 0.0
        most = self._settings.transparency.max_force
        return [capped(plus(scaled(force, share), velocity, -damping), most) for force, velocity in pairs]

    def drag(self) -> list[Vector]:
        """Forces that only resist the hands, and so fill the tank."""
        damping, most = self._settings.tank.low_damping, self._settings.transparency.max_force
        return [capped(scaled(master.velocity, -damping), most) for master in self.masters]
