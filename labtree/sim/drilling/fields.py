"""Random quantities that vary smoothly round the circle, and slowly in time."""

from __future__ import annotations

import math

import numpy as np

from labtree.planners.drilling.ring import POINTS, Floats

WIDTH = 10.0
"""The distance, in points, at which the correlation has fallen to 0.6."""
MEMORY = 30.0
"""Seconds after which the drifting part of an error has been forgotten."""
SHARES = (0.25, 0.45, 0.30)
"""Of an error's variance: common to the whole specimen, fixed to a place, and drifting."""


def smooth_field(rng: np.random.Generator, width: float = WIDTH) -> Floats:
    """A standard normal value at each point."""
    waves = np.arange(POINTS // 2 + 1) * (2 * np.pi / POINTS)
    gains = np.exp(-((waves * width) ** 2) / 4)
    variance = (2 * np.sum(gains**2) - 1) / POINTS
    field: Floats = np.fft.irfft(np.fft.rfft(rng.standard_normal(POINTS)) * gains) / math.sqrt(variance)
    return field


class ErrorField:
    """A standard normal error at each point and time. Asking more often does not average it away."""

    def __init__(self, rng: np.random.Generator, common: float) -> None:
        self._rng = rng
        self._fixed = math.sqrt(SHARES[0]) * common + math.sqrt(SHARES[1]) * smooth_field(rng)
        self._drifts: list[Floats] = []

    def at(self, time: float) -> Floats:
        whole, part = divmod(time / MEMORY, 1)
        while len(self._drifts) < whole + 2:
            self._drifts.append(math.sqrt(SHARES[2]) * smooth_field(self._rng))
        before, after = self._drifts[int(whole) : int(whole) + 2]
        return self._fixed + math.cos(part * math.pi / 2) * before + math.sin(part * math.pi / 2) * after
