"""The interface of the assistant's console: two haptic masters."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from labtree.drivers.link import Linked
from labtree.planners.bilateral.console import Hand
from labtree.planners.bilateral.vectors import Vector


class Cue(IntEnum):
    """What the console tells its operator."""

    FREE = 0
    ENGAGED = 1
    REFILL = 2
    """Move the hands, to fill the tanks. The tools stay still."""


class ConsoleState(NamedTuple):
    hands: tuple[Hand, Hand]
    """Left and right."""
    scale: float
    """Metres of a tool for each metre of a hand, as the operator has set it."""
    finished: bool
    """The operator asks to end the session."""
    time: float
    """It is no older than this, on the run's clock."""


class Masters(Linked, ABC):
    """A force lasts only while it is renewed."""

    @abstractmethod
    def state(self) -> ConsoleState | None:
        """The latest reading, however old, without waiting. None before the first."""

    @abstractmethod
    def apply(self, forces: Sequence[Vector], cue: Cue) -> None:
        """Send newtons for each hand, in the console's frame, without waiting. Fails with `LINK_FAULTS`."""

    @abstractmethod
    async def release(self) -> None:
        """Zero the forces at once. Returns when the console confirms it, or fails with `LINK_FAULTS`."""
