"""How far a cut has come. It outlives every leaf, so that an interrupted cut goes on where it was."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from labtree.drivers.drilling.interfaces import Pose
from labtree.perception.drilling.fusion import Fusion
from labtree.perception.drilling.readings import Feel, Look, Passage, Samples
from labtree.planners.drilling.path import Path, stroke
from labtree.planners.drilling.ring import POINTS, Floats, Indices


class Step(NamedTuple):
    """What the drill is told to do in one control period."""

    poses: Floats
    points: Indices
    """The points that the first of the poses are."""
    feeds: Floats
    end: float
    """The phase of the last pose."""


class Progress:
    """The circle passes through `start`, which is its point 0."""

    def __init__(self, start: Pose, radius: float, fusion: Fusion) -> None:
        self.start = start
        self.path = Path((start.x - radius, start.y, start.z), radius, len(fusion.levels))
        self.fusion = fusion
        self.phase = 0.0
        self.pose = start
        """Where the burr was at `phase`."""
        self.look: Look | None = None
        self.seen_at = self.felt_at = -math.inf
        self.force = 0.0
        """The largest of the last control step, in N."""

    def see(self, look: Look, time: float) -> None:
        self.look, self.seen_at = look, time
        self.fusion.see(look)

    def feel(self, feel: Feel, alone: bool) -> None:
        self.fusion.feel(feel, alone)

    def next_step(self, feed: float, turn: float, seconds: float, plane_fit: bool) -> Step:
        """Lower the path, and say where on it the burr goes next."""
        levels = self.fusion.levels
        self.path.descend(levels, feed, seconds, plane_fit)
        end = self.phase + POINTS * seconds / turn
        phases, points = stroke(self.phase, end)
        return Step(self.path.poses(phases), points, feed * (1 - levels[points * len(levels) // POINTS]), end)

    def took(self, step: Step) -> None:
        self.phase, self.pose = step.end, Pose(*step.poses[-1].tolist())

    def passage(self, step: Step, samples: Samples, began: float, seconds: float) -> Passage:
        count = len(step.points)
        times = began + np.arange(1, count + 1) * (seconds / len(step.poses))
        forces = samples.until_each(times[0] - max(seconds / len(step.poses), 0.05), times)
        return Passage(step.points, forces, step.poses[:count] - self.path.centre, step.feeds)
