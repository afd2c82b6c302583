"""Means and differences with 95% confidence intervals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from statistics import NormalDist, mean, stdev
from typing import NamedTuple

_CONFIDENCE = 0.95
_Z = NormalDist().inv_cdf((1 + _CONFIDENCE) / 2)
_MOST_EXACT_DEGREES = 1000


class Estimate(NamedTuple):
    """One value says nothing of the spread, so it has no bounds."""

    mean: float
    low: float | None
    high: float | None
    runs: int

    @property
    def excludes_zero(self) -> bool:
        return self.low is not None and self.high is not None and not self.low <= 0 <= self.high


def of_mean(values: Sequence[float]) -> Estimate:
    """Student's t interval."""
    count, centre = len(values), float(mean(values))
    if count < 2:
        return Estimate(centre, None, None, count)
    margin = t_quantile(count - 1) * stdev(values) / math.sqrt(count)
    return Estimate(centre, centre - margin, centre + margin, count)


def of_share(values: Sequence[float]) -> Estimate:
    """Wilson's interval, for zeros and ones. Unlike t, it does not claim certainty when all are alike."""
    count, share = len(values), sum(values) / len(values)
    weight = _Z**2 / count
    centre = (share + weight / 2) / (1 + weight)
    margin = _Z * math.sqrt((share * (1 - share) + weight / 4) / count) / (1 + weight)
    return Estimate(share, centre - margin if share else 0.0, centre + margin if share < 1 else 1.0, count)


def of_paired_shares(differences: Sequence[float]) -> Estimate:
    """Agresti and Min's interval: Wald's, after adding half a run to each cell of the 2×2 table."""
    count = len(differences)
    gained, lost, total = differences.count(1) + 0.5, differences.count(-1) + 0.5, count + 2
    centre = (gained - lost) / total
    margin = _Z * math.sqrt(gained + lost - (gained - lost) ** 2 / total) / total
    seen = sum(differences) / count
    return Estimate(seen, max(min(centre - margin, seen), -1), min(max(centre + margin, seen), 1), count)


@cache
def t_quantile(degrees: int) -> float:
    """How many standard errors to either side hold 95% of Student's distribution."""
    if degrees > _MOST_EXACT_DEGREES:
        return _Z + (_Z**3 + _Z) / (4 * degrees)
    low, high = 0.0, math.pi / 2
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if _share_within(middle, degrees) < _CONFIDENCE else (low, middle)
    return math.sqrt(degrees) * math.tan(low)


def _share_within(angle: float, degrees: int) -> float:
    """P(|t| < √degrees · tan angle), which for whole degrees is a finite series in the cosine."""
    cosine, is_odd = math.cos(angle), degrees % 2
    term, total = cosine**is_odd, 0.0
    for power in range(is_odd, degrees - 1, 2):
        total += term
        term *= cosine**2 * (power + 1) / (power + 2)
    return (angle + math.sin(angle) * total) * 2 / math.pi if is_odd else math.sin(angle) * total
