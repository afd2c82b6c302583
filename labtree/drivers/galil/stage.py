"""A Cartesian stage on three axes of a Galil controller."""

from __future__ import annotations

from labtree import Duration
from labtree.drivers.galil.axes import AxisGroup
from labtree.drivers.galil.controller import Galil
from labtree.drivers.galil.mechanism import GalilMechanism
from labtree.drivers.galil.options import Acceleration, Axis, Speed
from labtree.drivers.stage import Position, Stage


class GalilStage(GalilMechanism, Stage):
    """Speeds are in counts a second along the path. The home switch of `z` must be at its top."""

    def __init__(
        self,
        galil: Galil,
        x: Axis,
        y: Axis,
        z: Axis,
        speed: Speed = 25_000,
        acceleration: Acceleration = 256_000,
        homing_speed: Speed = 5_000,
        homing_time: Duration = 60.0,
    ) -> None:
        axes = AxisGroup(galil, {"x": x, "y": y, "z": z}, "FAILED_ROBOT_MOVE", speed, acceleration)
        super().__init__(galil, axes)
        self._homing_speed = homing_speed
        self._homing_time = homing_time

    @property
    def position(self) -> Position:
        return Position(**self._axes.positions)

    async def home(self) -> None:
        await self._axes.home([["z"], ["x", "y"]], self._homing_speed, self._homing_time)

    async def move_to(
        self, x: int | None = None, y: int | None = None, z: int | None = None, *, speed: float | None = None
    ) -> None:
        given = {"x": x, "y": y, "z": z}
        await self._axes.move({name: round(at) for name, at in given.items() if at is not None}, speed)
