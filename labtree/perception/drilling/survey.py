"""The latest that each sensor has said of each point, for finding what is through and what is not."""

from __future__ import annotations

import numpy as np

from labtree.perception.drilling.fusion import NEAREST_IMAGE_POINT
from labtree.perception.drilling.readings import Feel, Look
from labtree.planners.drilling.path import TOUCHED
from labtree.planners.drilling.ring import IMAGE_POINTS, PER_IMAGE_POINT, POINTS, Floats

# If so many image points are seen so deep, and the force has told less than this share of it, it is numb.
WITNESSES, PLAINLY_CUT, NUMB = 4, 0.4, 0.2


class Survey:
    """The fusion keeps the highest that it has ever been told, so one glint can hide a bridge from it."""

    def __init__(self) -> None:
        self.is_feeling = False
        """Whether force is in use. It is the better judge, so it then judges alone."""
        self._seen = np.zeros(IMAGE_POINTS)
        self._felt = np.zeros(POINTS)

    @property
    def levels(self) -> Floats:
        if self.is_feeling:
            return self._felt
        return np.maximum(self._felt[::PER_IMAGE_POINT], self._seen)[NEAREST_IMAGE_POINT]

    @property
    def is_numb(self) -> bool:
        """Whether the camera sees a deep groove, of which the force has told next to nothing."""
        witnesses = self._seen > PLAINLY_CUT
        felt, seen = self._felt[::PER_IMAGE_POINT] @ witnesses, self._seen @ witnesses
        return bool(felt < NUMB * seen and np.count_nonzero(witnesses) >= WITNESSES)

    def see(self, look: Look) -> None:
        np.copyto(self._seen, look.levels, where=~look.hidden)

    def feel(self, feel: Feel) -> None:
        pressed = feel.under > TOUCHED  # a burr that hangs clear of the floor learns nothing of it
        self._felt[feel.passed[pressed]] = feel.under[pressed]
