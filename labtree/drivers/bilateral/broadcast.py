"""The interface through which other programs hear of distances and contact forces."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

from labtree import Device
from labtree.planners.bilateral.vectors import Vector


class Broadcast(Device, ABC):
    """Neither method waits."""

    @abstractmethod
    def distances(self, metres: Sequence[float]) -> None:
        """The least distance of each of `TOOLS`."""

    @abstractmethod
    def forces(self, newtons: Sequence[Vector]) -> None:
        """On the left and the right tool."""
