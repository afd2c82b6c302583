"""The paper's fusion of image and force (eq. 20-23)."""

from __future__ import annotations

import numpy as np

from labtree.perception.drilling.readings import Feel, Look
from labtree.planners.drilling.ring import AHEAD, IMAGE_POINTS, PER_IMAGE_POINT, POINTS, Floats

NEAREST_IMAGE_POINT = (np.arange(POINTS) + PER_IMAGE_POINT // 2) // PER_IMAGE_POINT % IMAGE_POINTS
_STEPS = np.arange(AHEAD)


class Fusion:
    """`levels` never decrease. Without `weights`, the share of force at each Δt, there are only 32."""

    def __init__(self, weights: Floats | None) -> None:
        self.levels = np.zeros(IMAGE_POINTS if weights is None else POINTS)
        self._weights = weights
        self._seen = np.zeros(IMAGE_POINTS)
        self._ahead = _STEPS[:0]

    def see(self, look: Look) -> None:
        np.maximum(self._seen, look.levels, out=self._seen, where=~look.hidden)
        if self._weights is None:
            self.levels = self._seen.copy()
            return
        seen = self._seen[NEAREST_IMAGE_POINT]
        seen[self._ahead] = 0  # there the image has only its share, which `feel` gives it
        self.levels = np.maximum(self.levels, seen)

    def feel(self, feel: Feel, alone: bool = False) -> None:
        """`alone` says that no images are coming, so that the last one must not hold the levels down."""
        if self._weights is None:
            return
        self._ahead = (feel.passed[-1] + _STEPS) % POINTS
        for points, felt, weights in (
            (feel.passed, feel.under, self._weights[0]),
            (self._ahead, feel.ahead, self._weights),
        ):
            seen = self._seen[NEAREST_IMAGE_POINT[points]]
            fused = felt if alone else seen + weights * (felt - seen)
            self.levels[points] = np.maximum(self.levels[points], fused)

    def without_force(self) -> Fusion:
        """One of 32 points, which goes on from these levels."""
        fusion = Fusion(None)
        fusion._seen = np.maximum(self._seen, self.levels[::PER_IMAGE_POINT])
        fusion.levels = fusion._seen.copy()
        return fusion

    def stop_feeling(self) -> None:
        """Give the points ahead of the burr back to the image."""
        self._ahead = _STEPS[:0]
