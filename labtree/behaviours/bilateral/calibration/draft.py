"""A calibration in the making."""

from __future__ import annotations

from labtree import Failure
from labtree.perception.bilateral.calibration import ARMS, Calibration
from labtree.perception.bilateral.optics import Optics
from labtree.planners.frames import Pose


class Draft:
    """What has been measured so far. Nothing is steered by it. A missing part fails with `NO_CALIBRATION`."""

    def __init__(self, start: Calibration | None = None) -> None:
        self._optics = start.optics if start else None
        self._hand_eye = start.hand_eye if start else None
        self.bases = dict(start.bases) if start else {}
        self.mounts = dict(start.mounts) if start else {}

    @property
    def optics(self) -> Optics:
        if self._optics is None:
            raise _lacking("the optics")
        return self._optics

    @optics.setter
    def optics(self, optics: Optics) -> None:
        self._optics = optics

    @property
    def hand_eye(self) -> Pose:
        if self._hand_eye is None:
            raise _lacking("the hand-eye transform")
        return self._hand_eye

    @hand_eye.setter
    def hand_eye(self, hand_eye: Pose) -> None:
        self._hand_eye = hand_eye

    def place(self, arm: str, base: Pose, mount: tuple[float, ...]) -> None:
        self.bases[arm], self.mounts[arm] = base, mount

    def finished(self, simulated: bool) -> Calibration:
        for arm in ARMS:
            if arm not in self.bases:
                raise _lacking(f"the base of '{arm}'")
        return Calibration(self.optics, self.hand_eye, dict(self.bases), dict(self.mounts), simulated)


def _lacking(part: str) -> Failure:
    return Failure("NO_CALIBRATION", f"the calibration still lacks {part}")
