"""The interface of a water or air jet."""

from __future__ import annotations

from abc import ABC, abstractmethod

from labtree.drivers.link import LINK_FAULTS, Linked

WASHER_FAULTS = LINK_FAULTS


class Washer(Linked, ABC):
    """A valve that opens for a time set in the rig."""

    @abstractmethod
    async def wash(self) -> None:
        """Run the jet once. Fails with `WASHER_FAULTS`. If cancelled, it ends once the valve has shut."""
