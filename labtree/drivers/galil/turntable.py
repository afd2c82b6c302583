"""An indexing table on one axis of a Galil controller."""

from __future__ import annotations

import math
from typing import Annotated

from labtree import Duration, Range
from labtree.drivers.galil.axes import AxisGroup
from labtree.drivers.galil.controller import Galil
from labtree.drivers.galil.mechanism import GalilMechanism
from labtree.drivers.galil.options import Acceleration, Axis, Counts, Speed
from labtree.drivers.turntable import Turntable


class GalilTurntable(GalilMechanism, Turntable):
    """It turns toward rising counts. Slot 0 is at count 0, so the axis's `home` trims all slots at once."""

    def __init__(
        self,
        galil: Galil,
        rotor: Axis,
        counts_per_turn: Counts,
        slots: Annotated[int, Range(2)] = 72,
        speed: Speed = 25_000,
        acceleration: Acceleration = 256_000,
        homing_speed: Speed = 25_000,
        homing_time: Duration = 60.0,
    ) -> None:
        super().__init__(galil, AxisGroup(galil, {"table": rotor}, "FAILED_TABLE_MOVE", speed, acceleration))
        self._counts_per_turn = counts_per_turn
        self._slots = slots
        self._homing_speed = homing_speed
        self._homing_time = homing_time

    @property
    def slots(self) -> int:
        return self._slots

    async def home(self) -> None:
        await self._axes.home([["table"]], self._homing_speed, self._homing_time)
        await self.turn_to(0)

    async def turn_to(self, slot: int) -> None:
        pitch = self._counts_per_turn / self._slots
        # A table that stands just past its slot is nudged back, not sent all the way round.
        here = self._axes.positions["table"] / pitch - 0.25
        revolutions = math.ceil((here - slot) / self._slots)
        await self._axes.move({"table": round((slot + revolutions * self._slots) * pitch)})
