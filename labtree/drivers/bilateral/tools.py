"""The interfaces of the four tools in the patient: two that labtree moves, and two that it only watches."""

from __future__ import annotations

import asyncio
from abc import ABC, abstractmethod
from typing import NamedTuple

from labtree import Failure
from labtree.drivers.link import Linked
from labtree.drivers.polling import Polling

Point = tuple[float, float, float]

TOOLS = ("left", "right", "psm1", "psm2")
"""Their names in a rig, in the order of the paper's `/collision/distances`."""


class ToolPose(NamedTuple):
    """Metres and radians, in the base frame of the tool's own arm."""

    tip: Point
    trocar: Point
    mount: tuple[float, ...]
    """The joints of the positioning arm that carries the base. If they change, the base has moved."""
    time: float
    """When it arrived, on the run's clock."""
    roll: float = 0.0
    jaw: float = 0.0


class Tool(Linked, ABC):
    """A straight shaft from a trocar to a tip."""

    radius: float
    timeout: float = 2.0

    @abstractmethod
    def pose(self) -> ToolPose | None:
        """The latest reading, however old, without waiting. None before the first."""

    async def next_pose(self) -> ToolPose:
        """A reading that arrived after this call began. Fails with `NO_REPLY`."""
        asked = asyncio.get_running_loop().time()
        async for _ in Polling(0.01, self.timeout):
            pose = self.pose()
            if pose is not None and pose.time > asked:
                return pose
        raise Failure("NO_REPLY", f"the tool gave no pose in {self.timeout:g} s")


class DaVinciTool(Tool, ABC):
    """A tool that the main surgeon moves."""


class Arm(Tool, ABC):
    """An assistant arm. It keeps its tool in the trocar, and holds still unless set-points keep coming.

    Once its base has moved, it ignores set-points until it has been frozen.
    """

    @abstractmethod
    def servo(self, tip: Point, roll: float, jaw: float) -> None:
        """Send a set-point close to the last, without waiting. Fails with `LINK_FAULTS`."""

    @abstractmethod
    async def freeze(self) -> None:
        """Hold the tool where it is. Returns once the arm reports rest, or fails with `LINK_FAULTS`."""
