"""The shell or bone under the circle, and what a ball burr does to it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from labtree.planners.drilling.ring import POINTS, Floats, Indices, angles, running_mean
from labtree.sim.drilling.fields import smooth_field
from labtree.sim.drilling.materials import Material

RADIUS = 4000.0
BURR_RADIUS = 300.0
PITCH = 2 * math.pi * RADIUS / POINTS
SPRING_BACK = 40.0
"""A burr this many µm clear of the floor no longer rubs on it."""
STRAY = 100.0  # µm beside the circle
BRIDGE_REACH = 6  # points on either side, which makes a millimetre

_UNDER_BURR = np.arange(-3, 4)


class Contact(NamedTuple):
    """What the burr met at each of a row of poses."""

    points: Indices
    pressure: Floats
    """From 0 in the air to 1 when pressed on the floor of the groove."""
    bite: Floats
    """The µm taken off in this turn."""
    deepened: float
    """The most µm taken off anywhere by these poses alone."""
    strayed: bool
    """Whether the burr was below the surface beside the circle."""


class Shell:
    """The circle is centred on x = y = 0, and the drill starts at z = 0."""

    def __init__(self, material: Material, rng: np.random.Generator) -> None:
        around = angles(POINTS)
        self.slope = math.tan(math.radians(rng.uniform(*material.tilt)))
        self.uphill = rng.uniform(0, 2 * math.pi)
        top = RADIUS * self.slope * np.cos(around - self.uphill)
        top += rng.uniform(*material.saddle) * np.cos(2 * around + rng.uniform(0, 2 * math.pi))
        top += material.roughness * smooth_field(rng)
        self.top = top - top.max() - rng.uniform(*material.gap)
        self.thickness = rng.uniform(*material.thickness) * np.exp(
            material.unevenness * smooth_field(rng, 20)
        )
        self.give = rng.uniform(*material.give)
        self.snaps = rng.uniform(*material.snaps)
        self.floor = self.top.copy()
        """The lowest that the burr has been."""
        self.depths = np.zeros(POINTS)
        """As shares of the thickness. Above 1 the burr has pushed the membrane in."""
        self._last_turn = self.top.copy()

    @property
    def levels(self) -> Floats:
        return np.minimum(self.depths, 1.0)

    @property
    def overshoot(self) -> float:
        """The furthest that the burr has gone past the inner surface."""
        return float(np.max(self.top - self.thickness - self.floor))

    @property
    def bridge(self) -> float:
        """The thickness that is left in the worst millimetre."""
        return float(running_mean((1 - self.levels) * self.thickness, BRIDGE_REACH).max())

    @property
    def is_ruptured(self) -> bool:
        return self.overshoot > self.give

    @property
    def flap_lifts(self) -> bool:
        return self.bridge <= self.snaps

    def cut(self, poses: Floats) -> Contact:
        """Take away what the burr overlaps with its tip at each pose. They must lie close together."""
        phases = phases_of(poses)
        nearest = np.rint(phases).astype(np.intp)
        near = nearest[:, None] + _UNDER_BURR
        off_circle = np.hypot(poses[:, 0], poses[:, 1]) - RADIUS
        inside = (BURR_RADIUS**2 - off_circle**2)[:, None] - ((near - phases[:, None]) * PITCH) ** 2
        ball = np.where(inside > 0, poses[:, 2:] + BURR_RADIUS - np.sqrt(np.abs(inside)), np.inf)
        near %= POINTS
        clear = (ball - self.floor[near]).min(axis=1)
        deepened = max(0.0, -float(clear.min()))
        if deepened:
            np.minimum.at(self.floor, near, ball)
            self.depths = (self.top - self.floor) / self.thickness
        points = nearest % POINTS
        opposite = points - POINTS // 2
        self._last_turn[opposite] = self.floor[opposite]
        pressure = np.minimum(np.maximum(1 - clear / SPRING_BACK, 0.0), 1.0)
        bite = (self._last_turn[points] - self.floor[points]) * pressure
        beside = np.abs(off_circle)
        strayed = beside.max() > STRAY and np.any(
            (beside > STRAY) & (beside < 2 * BURR_RADIUS) & (poses[:, 2] < self.top[points])
        )
        return Contact(points, pressure, bite, deepened, bool(strayed))


def phases_of(poses: Floats) -> Floats:
    return np.arctan2(poses[:, 1], poses[:, 0]) * (POINTS / (2 * np.pi))
