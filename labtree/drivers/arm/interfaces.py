"""The interfaces of an arm and a gripper, in metres and radians."""

from __future__ import annotations

from abc import ABC, abstractmethod

from labtree.drivers.link import LINK_FAULTS, Linked
from labtree.planners.tubes.arm.trajectory import Trajectory
from labtree.planners.tubes.arm.yumi import FingerName, Joints, Side

__all__ = ["ARM_FAULTS", "GRIPPER_FAULTS", "Arm", "ParallelGripper", "Trajectory"]

ARM_FAULTS = (
    "OVERLOAD",  # the motion supervision stopped the arm
    "ARM_FAILED",  # it ended short for any other reason
    *LINK_FAULTS,
)
GRIPPER_FAULTS = ("GRIPPER_FAILED", *LINK_FAULTS)


class Arm(Linked, ABC):
    """One arm of a YuMi. Joints are in the order of the chain: 1, 2, 7, 3, 4, 5, 6."""

    side: Side = "right"
    needs_operator = True
    """Whether a person has to confirm before `reset`, as on every real robot."""

    @property
    @abstractmethod
    def joints(self) -> Joints:
        """As last measured. They advance during a motion, and are up to date whenever a method has ended."""

    @abstractmethod
    async def follow(self, trajectory: Trajectory) -> None:
        """Return once the arm has arrived. A cancelled call ends once it is at rest. Fails with `ARM_FAULTS`.

        A trajectory that breaks a limit, or does not start where the arm is, gets `COMMAND_REFUSED`.
        `OVERLOAD` and `ARM_FAILED` latch: until `reset`, every call fails likewise and nothing moves.
        """

    @abstractmethod
    async def reset(self) -> None:
        """Let the arm move again, without moving it. It undoes no emergency stop. Fails with `ARM_FAULTS`."""


class ParallelGripper(Linked, ABC):
    """Two fingers. It keeps its grip when it is halted, emergency-stopped or closed: a tube would fall."""

    fingers: FingerName = "sheet_metal"

    @property
    @abstractmethod
    def gap(self) -> float:
        """Between the fingers, as last measured. It is up to date whenever a method has ended."""

    @abstractmethod
    async def move_to(self, gap: float) -> None:
        """Return once the fingers are this far apart. Fails with `GRIPPER_FAULTS`."""

    @abstractmethod
    async def squeeze(self) -> float:
        """Close until they stall or meet, keep pressing, and give the gap. Fails with `GRIPPER_FAULTS`.

        Closing on nothing is no failure. Called again, it measures what is held without letting go.
        """
