"""The simulated drill, spindle, air jet and force sensor."""

from __future__ import annotations

import asyncio
import math
from abc import abstractmethod
from typing import Annotated

import numpy as np

from labtree import Duration, Failure, Range
from labtree.drivers.drilling.interfaces import Air, Drill, ForceSensor, Pose, Spindle, Switched
from labtree.perception.drilling.readings import Samples
from labtree.planners.drilling.ring import Floats
from labtree.sim.drilling.world import DrillingWorld

Outage = tuple[Duration, Duration] | None
"""From when until when a sensor gives nothing, without saying so."""

LONGEST_STRIDE = 200.0  # µm between two poses of a straight move, which is less than the burr is wide


def is_out(outage: Outage, world: DrillingWorld) -> bool:
    return outage is not None and outage[0] <= world.time < outage[1]


def _refusal() -> Failure:
    return Failure("COMMAND_REFUSED", "the emergency stop is on")


class SimDrill(Drill):
    """`period` is the control step. A longer one makes trials quicker; the burr still visits every point."""

    simulated = True

    def __init__(self, world: DrillingWorld, period: Annotated[float, Range(0.001, 1)] = 1 / 30) -> None:
        self.period = period
        self._world = world
        self._is_stopped = False

    async def close(self) -> None:
        self._world.halt()
        if self._world.is_in_groove and not self._is_stopped:
            self._world.violation("the burr was left in the groove")

    def emergency_stop(self) -> None:
        self._is_stopped = True
        self._world.halt()

    @property
    def pose(self) -> Pose:
        self._world.advance()
        return self._world.pose

    async def steer(self, poses: Floats, seconds: float) -> None:
        if self._is_stopped:
            raise _refusal()
        shares = np.arange(1, len(poses) + 1) / len(poses)
        self._world.move(poses, self._world.clock() + seconds * shares)

    async def move_to(self, pose: Pose, speed: float) -> None:
        start = self.pose
        distance = math.dist(start, pose)
        poses = np.linspace(start, pose, int(distance / LONGEST_STRIDE) + 2)[1:]
        await self.steer(poses, distance / speed)
        try:
            await asyncio.sleep(distance / speed)
            while self._world.is_moving:  # a timer may fire a little early
                await asyncio.sleep(0.001)
        finally:
            self._world.halt()
        if self._is_stopped:
            raise _refusal()

    async def stop(self) -> None:
        self._world.halt()


class _SimSwitched(Switched):
    simulated = True
    _takes: float

    def __init__(self, world: DrillingWorld) -> None:
        self._world = world
        self._is_stopped = False

    async def close(self) -> None:
        self._set(False)

    def emergency_stop(self) -> None:
        self._is_stopped = True
        self._set(False)

    async def switch(self, on: bool) -> None:
        if on and self._is_stopped:
            raise _refusal()
        if on != self.is_on:
            self._set(on)
            await asyncio.sleep(self._takes)

    @abstractmethod
    def _set(self, on: bool) -> None: ...


class SimSpindle(_SimSwitched, Spindle):
    _takes = 1.0

    async def close(self) -> None:
        if self.is_on:
            self._world.violation("the spindle was left running")
        await super().close()

    @property
    def is_on(self) -> bool:
        return self._world.spindle_is_on

    def _set(self, on: bool) -> None:
        self._world.set_spindle(on)


class SimAir(_SimSwitched, Air):
    _takes = 0.1

    @property
    def is_on(self) -> bool:
        return self._world.air_is_on

    def _set(self, on: bool) -> None:
        self._world.set_air(on)


class SimForceSensor(ForceSensor):
    """Until it is zeroed, it reads the weight of the specimen and its holder too."""

    simulated = True

    def __init__(self, world: DrillingWorld, outage: Outage = None) -> None:
        self._world = world
        self._outage = outage
        self._load = np.array([0.0, 0.0, -0.9])

    async def zero(self) -> None:
        await asyncio.sleep(0.5)
        self._load = np.zeros(3)

    def since(self, time: float) -> Samples:
        times, forces = self._world.forces_since(time)
        if is_out(self._outage, self._world):
            return Samples(times[:0], forces[:0])
        if len(times):
            self._world.observed()
        return Samples(times, forces + self._load)
