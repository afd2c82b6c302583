"""The simulated gripper, cutter, squeezer, collector and cleaners."""

from __future__ import annotations

from collections.abc import Callable

from labtree import Duration, Failure
from labtree.drivers.actuator import Actuator
from labtree.drivers.tools import Collector, Cutter, Gripper, GripperCleaner, SlotCleaner, Squeezer
from labtree.drivers.washer import Washer
from labtree.sim.mosquito.drive import ENGAGED, OBSTRUCTED_AT, RETRACTED, Drive
from labtree.sim.mosquito.driven import DrivenDevice, SimDevice
from labtree.sim.mosquito.pace import STROKE_TIMES
from labtree.sim.mosquito.world import World


class SimActuator(DrivenDevice[float], Actuator):
    def __init__(self, world: World, drive: Drive[float], stroke_time: float) -> None:
        super().__init__(world, drive)
        self._stroke_time = stroke_time

    async def engage(self) -> None:
        self._require_idle()
        name, here = self._drive.name, self._drive.position
        if here < ENGAGED and self._world.is_obstructed(self._drive):
            await self._stroke(max(here, OBSTRUCTED_AT))
            raise Failure("OBSTRUCTED", f"something stopped the {name} short")
        await self._stroke(ENGAGED)

    async def retract(self) -> None:
        self._require_idle()
        await self._stroke(RETRACTED)

    async def _stroke(self, target: float) -> None:
        if distance := abs(target - self._drive.position):
            await self._travel(target, distance * self._stroke_time)


class SimWasher(SimDevice, Washer):
    _wash_time: float
    _flush: Callable[[], None]

    async def wash(self) -> None:
        self._refuse_if_stopped()
        await self._world.sleep(self._wash_time)
        self._refuse_if_stopped()
        self._flush()


class SimGripper(SimActuator, Gripper):
    def __init__(self, world: World, stroke_time: Duration = STROKE_TIMES["jaws"]) -> None:
        super().__init__(world, world.machine.jaws, stroke_time)


class SimCutter(SimActuator, Cutter):
    def __init__(self, world: World) -> None:
        super().__init__(world, world.machine.cutter, world.cut_time / 2)


class SimSqueezer(SimActuator, Squeezer):
    def __init__(self, world: World, stroke_time: Duration = STROKE_TIMES["squeezer"]) -> None:
        super().__init__(world, world.machine.squeezer, stroke_time)


class SimCollector(SimActuator, SimWasher, Collector):
    def __init__(
        self, world: World, stroke_time: Duration = STROKE_TIMES["collector"], wash_time: Duration = 0.8
    ) -> None:
        super().__init__(world, world.machine.collector, stroke_time)
        self._wash_time = wash_time
        self._flush = world.dissection.flush_gland


class SimSlotCleaner(SimActuator, SimWasher, SlotCleaner):
    def __init__(
        self, world: World, stroke_time: Duration = STROKE_TIMES["slot cleaner"], wash_time: Duration = 1.5
    ) -> None:
        super().__init__(world, world.machine.slot_cleaner, stroke_time)
        self._wash_time = wash_time
        self._flush = world.dissection.flush_slot


class SimGripperCleaner(SimWasher, GripperCleaner):
    def __init__(self, world: World, wash_time: Duration = 0.6) -> None:
        super().__init__(world)
        self._wash_time = wash_time
        self._flush = world.dissection.flush_jaws
