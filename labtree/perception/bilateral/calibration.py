"""What ties the endoscope and the five arms to the world, which is the frame of the printed board."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from labtree.perception.bilateral.optics import Optics
from labtree.planners.frames import Pose

ECM = "ecm"
"""The arm that holds the endoscope."""
ARMS = ("left", "right", "psm1", "psm2", ECM)

MOUNT_TOLERANCE = 0.001


@dataclass(frozen=True, eq=False)
class Calibration:
    optics: Optics
    hand_eye: Pose
    """The left camera's pose in the frame of the ECM's end effector."""
    bases: Mapping[str, Pose]
    """For each of `ARMS`, its base frame's pose in the world."""
    mounts: Mapping[str, tuple[float, ...]]
    """The joints of each positioning arm when its base was measured."""
    simulated: bool = False

    def camera(self, ecm_pose: Pose) -> Pose:
        """The left camera's pose in the world, given the ECM's in its base frame."""
        return self.bases[ECM] @ ecm_pose @ self.hand_eye


def mount_moved(then: Sequence[float], now: Sequence[float], tolerance: float = MOUNT_TOLERANCE) -> bool:
    return len(then) != len(now) or not all(abs(a - b) <= tolerance for a, b in zip(then, now, strict=True))
