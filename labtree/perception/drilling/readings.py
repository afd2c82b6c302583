"""What the two recognisers are given, and what they answer."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from labtree.planners.drilling.ring import AHEAD, Flags, Floats, Indices

SpecimenKind = Literal["egg", "mouse"]

_ACCURACY_LINES = {"egg": (-0.40, 81.43), "mouse": (-0.35, 75.75)}


class Look(NamedTuple):
    """One image, read at the `IMAGE_POINTS`. The last three say how much of each is there, from 0 to 1."""

    levels: Floats
    hidden: Flags
    """Behind the drill, so that `levels` says nothing there."""
    dust: Floats
    glare: Floats
    blood: Floats


class Samples(NamedTuple):
    """From the force sensor, oldest first."""

    times: Floats
    forces: Floats
    """A row of Fx, Fy and Fz for each time, in N. A burr that presses down makes Fz negative."""

    def until_each(self, start: float, times: Floats) -> Floats:
        """For each of `times`, the mean since the one before; or the nearest sample, if there was none."""
        edges = self.times.searchsorted(np.concatenate(([start], times)) + 1e-6)
        ends = np.maximum(edges[1:], 1)
        starts = np.minimum(edges[:-1], ends - 1)
        sums = np.zeros((len(self.times) + 1, 3))
        self.forces.cumsum(axis=0, out=sums[1:])
        means: Floats = (sums[ends] - sums[starts]) / (ends - starts)[:, None]
        return means


class Passage(NamedTuple):
    """The points that the burr has just passed, in order, and a row for each. They come at 20 Hz."""

    points: Indices
    forces: Floats
    poses: Floats
    """In µm from the centre of the circle, at the height of the start point."""
    feeds: Floats
    """How fast the path was sinking there, in µm/s."""


class Feel(NamedTuple):
    """The forces of one control step, as levels."""

    passed: Indices
    """The points that the burr has just passed, in order. The last is where it is now."""
    under: Floats
    """The answer for Δt = 0 at each of them."""
    ahead: Floats
    """The answers for the `AHEAD` points from the last one on."""


def force_accuracy(kind: SpecimenKind) -> Floats:
    """The paper's share of force answers within 0.05, for each Δt in samples (eq. 19)."""
    slope, intercept = _ACCURACY_LINES[kind]
    return (slope * np.arange(AHEAD, dtype=np.float64) + intercept) / 100
