"""The interface of an indexing table."""

from __future__ import annotations

from abc import ABC, abstractmethod

from labtree.drivers.axes import AXIS_FAULTS
from labtree.drivers.link import Linked

# The first code is for a turn that ended short for any reason that has no code of its own.
TURNTABLE_FAULTS = ("FAILED_TABLE_MOVE", *AXIS_FAULTS)


class Turntable(Linked, ABC):
    """A ring of evenly spaced slots that turns one way.

    Motions fail with `TURNTABLE_FAULTS`. A cancelled one ends once the table is at rest, which may be
    between two slots.
    """

    @property
    @abstractmethod
    def slots(self) -> int:
        """How many slots the ring has."""

    @abstractmethod
    async def home(self) -> None:
        """Find the reference, and stop with slot 0 at it."""

    @abstractmethod
    async def turn_to(self, slot: int) -> None:
        """Bring `slot` to the reference. The target is absolute, so a broken-off turn is safe to repeat."""
