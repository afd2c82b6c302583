"""What every device on the axes of a Galil controller has in common."""

from __future__ import annotations

from labtree.drivers.examinable import Examinable
from labtree.drivers.galil.axes import AxisGroup
from labtree.drivers.galil.controller import Galil
from labtree.drivers.link import Linked


class GalilMechanism(Linked, Examinable):
    """Opening only reads the encoders. The motors are first switched on by homing."""

    def __init__(self, galil: Galil, axes: AxisGroup) -> None:
        self._galil = galil
        self._axes = axes

    async def open(self) -> None:
        await self._axes.read()

    async def examine(self) -> list[str]:
        return await self._axes.examine()

    async def reconnect(self) -> None:
        await self._galil.reconnect()

    def emergency_stop(self) -> None:
        self._galil.emergency_stop()
