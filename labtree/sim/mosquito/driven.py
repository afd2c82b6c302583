"""What the simulated devices have in common: waiting for a motion, halting it and the emergency stop."""

from __future__ import annotations

import asyncio
from typing import Generic

from labtree import Device, Failure
from labtree.sim.mosquito.drive import Drive, Place
from labtree.sim.mosquito.world import World


class SimDevice(Device):
    simulated = True

    def __init__(self, world: World) -> None:
        self._world = world
        self._stopped = False

    def emergency_stop(self) -> None:
        self._stopped = True

    def _refuse_if_stopped(self) -> None:
        if self._stopped:
            raise Failure("COMMAND_REFUSED", "the emergency stop is on")


class DrivenDevice(SimDevice, Generic[Place]):
    """A device that moves one drive of the world."""

    def __init__(self, world: World, drive: Drive[Place]) -> None:
        super().__init__(world)
        self._drive: Drive[Place] = drive

    def emergency_stop(self) -> None:
        super().emergency_stop()
        self._drive.brake(0.0)

    def _require_idle(self) -> None:
        self._refuse_if_stopped()
        if self._drive.moving:
            raise Failure("COMMAND_REFUSED", f"the {self._drive.name} is already moving")

    async def _travel(self, target: Place, seconds: float) -> None:
        self._drive.start(target, seconds)
        try:
            await self._world.sleep(seconds)
        except asyncio.CancelledError:
            await self._world.sleep(self._drive.brake())
            raise
        finally:
            self._drive.finish()
        self._refuse_if_stopped()
