"""The simulated masters, tools and contact sensor."""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import Annotated, Literal

from labtree import Context, Failure, Range
from labtree.drivers.bilateral.contacts import ContactSensor
from labtree.drivers.bilateral.masters import ConsoleState, Cue, Masters
from labtree.drivers.bilateral.tools import Arm, DaVinciTool, Point, ToolPose
from labtree.planners.bilateral.contact import Contact
from labtree.planners.bilateral.vectors import ZERO, Vector
from labtree.sim.bilateral.world import World


class SimMasters(Masters):
    simulated = True

    def __init__(self, world: World) -> None:
        self._world = world
        self._is_stopped = False

    def state(self) -> ConsoleState:
        return self._world.console()

    def apply(self, forces: Sequence[Vector], cue: Cue) -> None:
        if self._is_stopped:
            raise Failure("COMMAND_REFUSED", "the masters were emergency-stopped")
        self._world.drive_masters(forces, cue)

    async def release(self) -> None:
        self._world.drive_masters((ZERO, ZERO), Cue.FREE)

    def emergency_stop(self) -> None:
        self._is_stopped = True
        self._world.operator.feel((ZERO, ZERO), Cue.FREE, ())  # the world is not stepped from another thread


class SimArm(Arm):
    simulated = True

    def __init__(self, world: World, tool: Literal["left", "right"]) -> None:
        self._world = world
        self._body = world.arms[tool == "right"]
        self._is_stopped = False
        self.radius = self._body.radius

    def pose(self) -> ToolPose:
        return self._body.pose(self._world.advance())

    def servo(self, tip: Point, roll: float, jaw: float) -> None:
        if self._is_stopped:
            raise Failure("COMMAND_REFUSED", "the arm was emergency-stopped")
        self._world.drive_arm(self._body, tip, roll, jaw)

    async def freeze(self) -> None:
        self._world.advance()
        self._body.hold()

    def emergency_stop(self) -> None:
        self._is_stopped = True
        self._body.hold()


class SimDaVinciTool(DaVinciTool):
    simulated = True

    def __init__(self, world: World, tool: Literal["psm1", "psm2"]) -> None:
        self._world = world
        self._body = world.bodies[tool]
        self.radius = self._body.radius

    def pose(self) -> ToolPose:
        return self._body.pose(self._world.advance())


class SimContactSensor(ContactSensor):
    """Gives the true depth at 60 Hz, one frame late, and with a normal error of `noise` metres."""

    simulated = True

    def __init__(self, context: Context, world: World, noise: Annotated[float, Range(0)] = 2e-5) -> None:
        self._world, self._noise = world, noise
        self._gauss = random.Random(context.seed).gauss
        self._seen: tuple[Contact, Contact] | None = None

    def contacts(self) -> tuple[Contact, Contact] | None:
        self._world.advance()
        time, left, right = self._world.images[0]
        if self._seen is None or self._seen[0].time != time:
            self._seen = self._see(left, time), self._see(right, time)
        return self._seen

    def _see(self, tip: Vector, time: float) -> Contact:
        depth = max(self._gauss(-tip[2], self._noise), 0.0) if tip[2] < 0 else 0.0
        return Contact(depth, (0.0, 0.0, 1.0), time)
