"""The interface of a tool with two positions."""

from __future__ import annotations

from abc import ABC, abstractmethod

from labtree.drivers.link import LINK_FAULTS, Linked

ACTUATOR_FAULTS = ("STALLED", *LINK_FAULTS)


class Actuator(Linked, ABC):
    """A tool that is either retracted or engaged, such as a servo between two end switches.

    Both strokes fail with `ACTUATOR_FAULTS`, and do nothing if the tool is already there. A cancelled
    stroke ends once the tool is at rest, which may be anywhere on its way or back at the start.
    """

    @abstractmethod
    async def engage(self) -> None:
        """Make the working stroke.

        Also fails with `OBSTRUCTED` if the tool set off but something stopped it short. That is a problem
        of the workpiece, where `STALLED` is one of the tool.
        """

    @abstractmethod
    async def retract(self) -> None:
        """Go back to the safe position."""
