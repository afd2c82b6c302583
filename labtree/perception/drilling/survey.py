"""The latest that each sensor has said of each point, for finding what is through and what is not."""

from __future__ import annotations

import numpy as np

from labtree.perception.drilling.fusion import NEAREST_IMAGE_POINT
from labtree.perception.drilling.readings import Feel, Look
from labtree.planners.drilling.path import TOUCHED
from labtree.planners.drilling.ring import IMAGE_POINTS, PER_IMAGE_POINT, POINTS, Floats

# If so many image points are seen so deep, and the force has told less than this share of it, it is numb.
WITNESSES, PLAINLY_CUT, NUMB = 4, 0.4, 0.2
SILENT_TURNS = 2  # it is numb too, if it has felt a groove and then nothing for so long
# An image that shows the membrane ends a point that feels nearly cut. If many feel less, the force reads low.
THROUGH, NEARLY, DISSENTERS = 0.99, 0.6, 8
A_GROOVE = 0.25
ONE_PASS = 0.2  # by which a level may be ahead of what was last felt
BEYOND_DOUBT = 0.6  # sheen and dust on an uncut shell seldom look deeper


class Survey:
    """The fusion keeps the highest that it has ever been told, so one glint can hide a bridge from it."""

    def __init__(self) -> None:
        self.is_feeling = False
        """Whether force is in use. It is the better judge, so the image then has only a veto."""
        self._seen = np.zeros(IMAGE_POINTS)
        self._felt = np.zeros(POINTS)
        self._unfelt = 0
        """How many points have passed since the burr last pressed on one."""

    @property
    def levels(self) -> Floats:
        if self.is_feeling:
            if self._seen.max() < THROUGH:
                return self._felt
            is_through = (self._seen >= THROUGH)[NEAREST_IMAGE_POINT] & (self._felt >= NEARLY)
            return np.where(is_through, 1.0, self._felt)
        return np.maximum(self._felt[::PER_IMAGE_POINT], self._seen)[NEAREST_IMAGE_POINT]

    @property
    def credible(self) -> Floats:
        """The most that each level can be. A deep look counts even unfelt, since the force may be numb."""
        seen = (self._seen * (self._seen > BEYOND_DOUBT))[NEAREST_IMAGE_POINT]
        return np.maximum(self._felt + ONE_PASS * (self._felt > 0), seen)

    @property
    def is_numb(self) -> bool:
        """Whether the force tells far too little of a groove that is known to be there."""
        if self._unfelt > SILENT_TURNS * POINTS and self._felt.max() > PLAINLY_CUT:
            return True
        if np.count_nonzero((self._seen >= THROUGH) & (self._felt[::PER_IMAGE_POINT] < NEARLY)) >= DISSENTERS:
            return True
        witnesses = self._seen > PLAINLY_CUT
        felt, seen = self._felt[::PER_IMAGE_POINT] @ witnesses, self._seen @ witnesses
        return bool(felt < NUMB * seen and np.count_nonzero(witnesses) >= WITNESSES)

    @property
    def has_felt_a_groove(self) -> bool:
        return bool(self._felt.max() > A_GROOVE)

    @property
    def has_seen_a_groove(self) -> bool:
        return bool(np.count_nonzero(self._seen > A_GROOVE) > 1)

    def see(self, look: Look) -> None:
        np.copyto(self._seen, look.levels, where=~look.hidden)

    def feel(self, feel: Feel) -> None:
        pressed = feel.under > TOUCHED  # a burr that hangs clear of the floor learns nothing of it
        self._felt[feel.passed[pressed]] = feel.under[pressed]
        self._unfelt = 0 if pressed.any() else self._unfelt + len(pressed)
