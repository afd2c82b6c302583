"""The interface of a 3D scanner."""

from __future__ import annotations

from abc import ABC, abstractmethod

from labtree import Device
from labtree.perception.clouds import Cloud

__all__ = ["SCANNER_FAULTS", "Cloud", "Scanner"]

SCANNER_FAULTS = ("SCANNER_FAILED",)


class Scanner(Device, ABC):
    """A source of point clouds of the table."""

    @abstractmethod
    async def scan(self) -> Cloud:
        """A scan taken after this call began: finite points, in metres, in the robot's base frame.

        The array is the caller's own. Fails with `SCANNER_FAULTS`.
        """
