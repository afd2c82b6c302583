"""The interface of a Cartesian robot."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

from labtree.drivers.axes import AXIS_FAULTS
from labtree.drivers.link import Linked

# The first code is for a move that ended short for any reason that has no code of its own.
STAGE_FAULTS = ("FAILED_ROBOT_MOVE", *AXIS_FAULTS)


class Position(NamedTuple):
    """Encoder counts. `z` grows upward."""

    x: int
    y: int
    z: int


class Stage(Linked, ABC):
    """Three linear axes. Motions fail with `STAGE_FAULTS`; a cancelled one ends once all axes are at rest."""

    @property
    @abstractmethod
    def position(self) -> Position:
        """Where the encoders last read."""

    @abstractmethod
    async def home(self) -> None:
        """Find the reference of each axis, raising `z` before the others move."""

    @abstractmethod
    async def move_to(
        self, x: int | None = None, y: int | None = None, z: int | None = None, *, speed: float | None = None
    ) -> None:
        """Move the given axes along a straight line, and return once they have arrived.

        The others stay still. `speed`, in counts a second, can only lower the speed that the rig sets.
        """
