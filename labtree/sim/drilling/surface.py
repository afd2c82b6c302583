"""What gets between the camera and the groove: moisture, dust, glare and blood."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from labtree.planners.drilling.ring import POINTS, Floats, distances
from labtree.sim.drilling.fields import smooth_field
from labtree.sim.drilling.materials import Material

HORIZON = 3600.0
# Time constants in seconds. The drill stands in the air's way, so it clears far better with the drill aside.
DUST_CLEARS_WHILE_DRILLING = 60.0
DUST_CLEARS_ASIDE = 0.8
THROWN = 0.9  # the share of the dust that settles all round the circle, not where it was made
BLOOD_SPREADS = 25.0
WIDEST_BLEED = 35.0  # points on either side

CLEAR = np.zeros(POINTS)
CLEAR.flags.writeable = False


class Glare(NamedTuple):
    start: float
    end: float
    point: float
    reach: float


class Surface:
    """`dust`, `glare` and `blood` run from 0 to 1 at each point."""

    def __init__(self, material: Material, rng: np.random.Generator) -> None:
        wetness = rng.uniform()
        driest, wettest = material.moisture
        self.moisture = driest + wetness * (wettest - driest)
        self.dryness = (0.5 - wetness) * math.sqrt(12)
        """Against others of its kind, with mean 0 and variance 1."""
        self.dust = np.zeros(POINTS)
        self.glare = self.blood = CLEAR
        self._sticks = material.stickiness * (0.5 + self.moisture) * np.exp(0.6 * smooth_field(rng, 15))
        self._vessel = int(rng.integers(POINTS))
        vessel_depth, has_vessel = rng.uniform(0.3, 0.8), rng.uniform() < material.bleeds
        self._vessel_depth = vessel_depth if has_vessel else math.inf
        self._bleeding_since: float | None = None
        starts = np.sort(
            rng.uniform(0, HORIZON, rng.poisson(material.glare_rate * self.moisture * HORIZON / 60))
        )
        self._glares = [
            Glare(start, start + rng.uniform(8, 30), rng.uniform(0, POINTS), rng.uniform(10, 25))
            for start in starts
        ]
        self._levels = CLEAR
        self._time = 0.0

    def advance(self, time: float, levels: Floats, air_is_on: bool, drill_is_aside: bool) -> None:
        """Bring everything up to `time`, at which the groove has these `levels`."""
        if air_is_on:
            clears = DUST_CLEARS_ASIDE if drill_is_aside else DUST_CLEARS_WHILE_DRILLING
            self.dust *= math.exp((self._time - time) / clears)
        removed = levels - self._levels
        settled = (1 - THROWN) * removed + THROWN * removed.sum() / POINTS
        self.dust = np.minimum(self.dust + self._sticks * settled, 1.0)
        self._levels, self._time = levels, time
        self._shine(time)
        if self._bleeding_since is None and levels[self._vessel] > self._vessel_depth:
            self._bleeding_since = time
        if self._bleeding_since is not None:
            reach = 1 + WIDEST_BLEED * (1 - math.exp((self._bleeding_since - time) / BLOOD_SPREADS))
            self.blood = patch(self._vessel, reach)

    def swab(self) -> None:
        """What the operator does about bleeding: the blood is gone, and the vessel is sealed."""
        if self._bleeding_since is not None:
            self._bleeding_since, self._vessel_depth, self.blood = None, math.inf, CLEAR

    def _shine(self, time: float) -> None:
        while self._glares and self._glares[0].end <= time:
            del self._glares[0]
        now = self._glares[0] if self._glares and self._glares[0].start <= time else None
        self.glare = patch(now.point, now.reach) if now else CLEAR


def patch(point: float, reach: float) -> Floats:
    """1 round `point`, fading to 0 at `reach` points from it."""
    return np.clip(2 - 2 * distances(point) / reach, 0.0, 1.0)
