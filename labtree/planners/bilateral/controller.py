"""Both sides of the controller. Each knows of the other only what has come over the link."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from labtree.planners.bilateral.console import ConsoleSide, Hand
from labtree.planners.bilateral.contact import Contact
from labtree.planners.bilateral.messages import Message
from labtree.planners.bilateral.patient import Instrument, PatientSide, SetPoint
from labtree.planners.bilateral.settings import Settings
from labtree.planners.bilateral.vectors import ZERO, Frame, Vector
from labtree.planners.bilateral.wall import Obstacle

_LONGEST_STEP = 0.02
"""After a stall of this computer, a set-point advances by no more than this time's worth."""
_COASTING = 0.05
"""For how long a tool goes on at the last velocity, if messages fail to come."""


class Inbox:
    """Keeps the newest message, and drops any that it has overtaken."""

    def __init__(self) -> None:
        self.newest = Message(-math.inf, 0, 0.0, False)
        self.arrived = -math.inf

    @property
    def delay(self) -> float:
        return self.arrived - self.newest.sent if self.arrived > -math.inf else 0.0

    def take(self, now: float, messages: Iterable[Message]) -> Message:
        for message in messages:
            if message.sent > self.newest.sent:
                self.newest, self.arrived = message, now
        return self.newest


class Controller:
    """The tanks last from one engagement to the next, so engaging again gains no energy."""

    def __init__(self, settings: Settings, console_frame: Frame) -> None:
        self.console = ConsoleSide(settings, console_frame)
        self.patient = PatientSide(settings)
        self.at_console, self.at_patient = Inbox(), Inbox()
        self.tanks = True
        self._engagement = 0

    def start(self, hands: Sequence[Hand], tools: Sequence[Instrument]) -> None:
        """Take the present poses as the origins of all travel."""
        self._engagement += 1
        self.console.start(hands)
        self.patient.start(tools)

    def step_console(
        self, now: float, dt: float, hands: Sequence[Hand], scale: float, arrived: Iterable[Message]
    ) -> tuple[list[Vector], Message]:
        """The forces for the hands, and the message for the patient's side."""
        side, heard = self.console, self.at_console.take(now, arrived)
        wishes = side.follow(hands, scale, dt)
        side.tank.trade(heard.given, heard.asks, min(dt, _LONGEST_STEP))
        forces = [ZERO] * len(hands)
        if heard.engagement == self._engagement:
            forces = side.forces(heard.feedback, scale, dt, tanks=self.tanks)
        return forces, Message(now, self._engagement, side.tank.given, side.tank.asks, wishes=wishes)

    def step_patient(
        self,
        now: float,
        dt: float,
        tools: Sequence[Instrument],
        contacts: Sequence[Contact],
        obstacles: Sequence[Sequence[Obstacle]] | None,
        arrived: Iterable[Message],
    ) -> tuple[list[SetPoint], Message]:
        """The set-points, and the message for the console. Without `obstacles`, no tool moves."""
        side, heard, dt = self.patient, self.at_patient.take(now, arrived), min(dt, _LONGEST_STEP)
        feedback = side.follow(now, tools, contacts)
        side.tank.trade(heard.given, heard.asks, dt)
        if obstacles is not None and heard.engagement == self._engagement:
            wishes = heard.wishes
            if now - self.at_patient.arrived > _COASTING:
                wishes = tuple(wish._replace(velocity=ZERO) for wish in wishes)
            set_points = side.advance(wishes, obstacles, dt, tanks=self.tanks)
        else:
            set_points = [slave.set_point for slave in side.slaves]
        return set_points, Message(now, self._engagement, side.tank.given, side.tank.asks, feedback=feedback)
