"""Joins the devices to the controller, one step at a time."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Annotated, Any

from labtree import Context, Device, Duration, Failure, Range
from labtree.behaviours.bilateral.theatre import Theatre
from labtree.drivers.bilateral.channel import Channel
from labtree.drivers.bilateral.contacts import ContactSensor
from labtree.drivers.bilateral.masters import ConsoleState, Cue, Masters
from labtree.planners.bilateral.contact import Contact
from labtree.planners.bilateral.controller import Controller
from labtree.planners.bilateral.settings import Limits, Settings, TankSettings, Tissue, Transparency, Wall
from labtree.planners.bilateral.survey import MOVED
from labtree.planners.bilateral.vectors import ZERO, Frame, Vector

_NO_FORCE = [ZERO, ZERO]
_EMPTY = 0.1
"""Of the set-points: a tank that allows no more is empty."""
_UNSEEN_APPROACH = 0.01
_DEFAULTS = Settings()


class Teleoperator(Device):
    """The link is lost after `silence` without a message, and late if one takes more than `max_delay`.

    `console_degrees` turns the console's frame into the world's, about x, y and z.
    """

    simulated = True  # it touches no hardware
    panel = Path(__file__).with_name("panel.js")

    def __init__(
        self,
        context: Context,
        theatre: Theatre,
        masters: Masters,
        contacts: ContactSensor,
        link: Channel,
        rate: Annotated[float, Range(100, 2000)] = 200.0,
        silence: Duration = 0.15,
        max_delay: Duration = 0.5,
        console_degrees: Vector = ZERO,
        transparency: Transparency = _DEFAULTS.transparency,
        tank: TankSettings = _DEFAULTS.tank,
        tissue: Tissue = _DEFAULTS.tissue,
        wall: Wall = _DEFAULTS.wall,
        limits: Limits = _DEFAULTS.limits,
    ) -> None:
        self.context, self.theatre, self.masters, self.contacts = context, theatre, masters, contacts
        self.period = 1 / rate
        self.settings = Settings(transparency, tank, tissue, wall, limits)
        self.controller = Controller(self.settings, Frame.turned(*map(math.radians, console_degrees)))
        self.cue = Cue.FREE
        self.forces = _NO_FORCE
        self.is_watched = False
        self.shown = -math.inf
        """When the endoscope's images were last asked for."""
        self.empty_since = math.inf
        self.widest_gaps = [-math.inf] * MOVED
        """Of each tool, since the start."""
        self._link, self._silence, self.max_delay = link, silence, max_delay
        self._asked_to_finish = False
        theatre.horizon = wall.slow + _UNSEEN_APPROACH

    def on_panel(self, command: str, value: Any) -> None:
        if command == "watch":
            self.is_watched = True
        elif command == "finish":
            self._asked_to_finish = True
        else:
            raise ValueError("the commands are watch and finish")

    @property
    def is_finished(self) -> bool:
        console = self.masters.state()
        return self._asked_to_finish or (console is not None and console.finished)

    @property
    def link_is_silent(self) -> bool:
        arrived = min(self.controller.at_console.arrived, self.controller.at_patient.arrived)
        return self.theatre.now() - arrived > self._silence

    @property
    def link_delay(self) -> float:
        return max(self.controller.at_console.delay, self.controller.at_patient.delay)

    @property
    def link_is_late(self) -> bool:
        return self.link_delay > self.max_delay

    def readings(self) -> tuple[ConsoleState, tuple[Contact, Contact]]:
        """Fails with `POSE_STALE`."""
        console, contacts = self.masters.state(), self.contacts.contacts()
        oldest = self.theatre.now() - self.theatre.stale
        if console is None or console.time < oldest:
            raise Failure("POSE_STALE", f"the console has been silent for {self.theatre.stale:g} s")
        if contacts is None or contacts[0].time < oldest or contacts[1].time < oldest:
            raise Failure("POSE_STALE", f"the contact sensor has been silent for {self.theatre.stale:g} s")
        return console, contacts

    def start(self, cue: Cue) -> None:
        """Couple hands and tools where they are. Fails with `POSE_STALE`, `BASE_MOVED` or a link fault."""
        self.controller.start(self.readings()[0].hands, self.theatre.instruments()[:MOVED])
        self.cue, self.widest_gaps = cue, self.theatre.survey().gaps
        self.masters.apply(_NO_FORCE, cue)

    def let_go(self) -> None:
        """Zero the forces and send no more set-points, without waiting for a device. It never fails."""
        cue, self.cue, self.forces = self.cue, Cue.FREE, _NO_FORCE
        if cue is not Cue.FREE:
            if (console := self.masters.state()) is not None:  # the last force has done work too
                self.controller.console.follow(console.hands, console.scale, self.period)
            try:
                self.masters.apply(_NO_FORCE, Cue.FREE)
            except Failure as failure:  # the console's watchdog takes over
                self.context.log(f"could not zero the forces: {failure.message}")

    def step(self, dt: float) -> None:
        """Read, compute and command once. It fails as `start` does, and then has commanded nothing new."""
        controller, theatre, link, cue = self.controller, self.theatre, self._link, self.cue
        now = theatre.now()
        (console, contacts), all_tools = self.readings(), theatre.instruments()
        tools = all_tools[:MOVED]
        obstacles = theatre.survey().obstacles if cue is Cue.ENGAGED else None

        forces, message = controller.step_console(
            now, dt, console.hands, console.scale, link.receive("console")
        )
        link.send("patient", message)
        set_points, message = controller.step_patient(
            now, dt, tools, contacts, obstacles, link.receive("patient")
        )
        link.send("console", message)

        self.forces = forces if cue is Cue.ENGAGED else controller.console.drag() if cue else _NO_FORCE
        self.masters.apply(self.forces, cue)
        if cue is Cue.ENGAGED:
            for arm, base, (tip, roll, jaw) in zip(theatre.arms, theatre.bases, set_points, strict=False):
                arm.servo(base.point_from_world(tip), roll, jaw)

        if obstacles is not None:
            self.widest_gaps = list(map(max, self.widest_gaps, theatre.survey().gaps))
        tanks = controller.console.tank, controller.patient.tank
        is_empty = controller.tanks and min(tanks[0].share, tanks[1].share) < _EMPTY
        self.empty_since = min(self.empty_since, now) if is_empty else math.inf
        step = {
            "cue": cue.name,
            "hands": console.hands,
            "tools": all_tools,
            "set_points": set_points if cue is Cue.ENGAGED else None,
            "forces": self.forces,
            "tanks": (tanks[0].level, tanks[1].level),
        }
        self.context.emit("step", step)
