"""How far a cut has come. It outlives every leaf, so that an interrupted cut goes on where it was."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from labtree.drivers.drilling.interfaces import Pose
from labtree.perception.drilling.fusion import Fusion
from labtree.perception.drilling.readings import Feel, Look, Passage, Samples
from labtree.perception.drilling.survey import Survey
from labtree.planners.drilling.path import Path, stroke
from labtree.planners.drilling.plane import filled_in
from labtree.planners.drilling.ring import IMAGE_POINTS, PER_IMAGE_POINT, POINTS, Flags, Floats, Indices
from labtree.planners.drilling.stopping import bridges

BITTEN = 0.25
"""The level from which a groove's depth is counted. Noise can lift an untouched point above a lower one."""
MOST_BITTEN, GUESSED_WITHIN = 0.75, 150.0
"""Once this share is bitten, the rest must begin within so many µm of where that share suggests."""


class Step(NamedTuple):
    """What the drill is told to do in one control period."""

    poses: Floats
    points: Indices
    """The points that the first of the poses are."""
    feeds: Floats
    end: float
    """The phase of the last pose."""


class Soiling(NamedTuple):
    """Of the points in view: the mean of the dust, and the most glare and blood."""

    dust: float = 0.0
    glare: float = 0.0
    blood: float = 0.0


class Progress:
    """The circle passes through `start`, which is its point 0."""

    def __init__(self, start: Pose, radius: float, fusion: Fusion) -> None:
        self.start = start
        self.path = Path((start.x - radius, start.y, start.z), radius, len(fusion.levels))
        self.fusion = fusion
        self.phase = 0.0
        self.pose = start
        """Where the burr was at `phase`."""
        self.survey = Survey()
        self.soiling = Soiling()
        self.clean_dust = 0.0
        self.seen_at = self.felt_at = self.entered_at = -math.inf
        self.levels = fusion.levels
        """What the damper last went by."""
        self._bitten_at = np.full(len(fusion.levels), -math.inf)
        self._groove_tops = self._bitten_at
        self._seen_in_phase = np.zeros(IMAGE_POINTS)
        self.force = 0.0
        """The largest of the last control step, in N."""

    @property
    def groove(self) -> float:
        """The furthest that any point has sunk since it was `BITTEN`, in µm."""
        return max(0.0, float((self._groove_tops - self.path.heights).max()))

    @property
    def turns_unseen(self) -> float:
        """For how long the point that has been hidden longest has not been read."""
        return float(self.phase - self._seen_in_phase.min()) / POINTS

    def see(self, look: Look, time: float, spoiled: float = 1.0) -> None:
        """Points with more glare or blood than `spoiled` are not read."""
        in_view = np.count_nonzero(~look.hidden)
        if not in_view:  # an image that shows no point is no reading
            return
        self.seen_at = time
        self.soiling = Soiling(float(look.dust.sum()) / in_view, look.glare.max(), look.blood.max())
        if max(self.soiling.glare, self.soiling.blood) > spoiled:
            look = look._replace(hidden=look.hidden | (np.maximum(look.glare, look.blood) > spoiled))
        self._seen_in_phase[~look.hidden] = self.phase
        self.fusion.see(look)
        self.survey.see(look)

    def feel(self, feel: Feel, alone: bool) -> None:
        self.fusion.feel(feel, alone)
        self.survey.feel(feel)

    def go_by(self, force: bool) -> None:
        """Without force the path gets the image's 32 knots for good: on a slope, 320 would cut stairs."""
        self.survey.is_feeling = force
        if not force and len(self.levels) == POINTS:
            kept = slice(None, None, PER_IMAGE_POINT)
            self.fusion = self.fusion.without_force()
            self.levels, self._bitten_at = self.fusion.levels, self._bitten_at[kept]
            self._groove_tops = self._groove_tops[kept]
            self.path.heights = self.path.heights[kept].copy()

    def aim(self, spare: float | None, only_below: float | None, sceptical: bool) -> None:
        """Choose the `levels`. A point that is not to sink counts as complete."""
        levels = self.fusion.levels
        knots, surveyed = slice(None, None, POINTS // len(levels)), self.survey.levels
        is_new = (surveyed[knots] > BITTEN) & (self._bitten_at == -math.inf)
        if is_new.any():
            self._note_bites(is_new)
        if sceptical and self.survey.is_feeling:
            levels = np.minimum(levels, self.survey.credible[knots])
        if only_below is not None:
            levels = np.where(bridges(surveyed, only_below), surveyed, 1.0)[knots]
        self.levels = levels if spare is None else np.where(surveyed[knots] >= spare, 1.0, levels)

    def _note_bites(self, is_new: Flags) -> None:
        self._bitten_at[is_new] = self.path.heights[is_new]
        known = np.isfinite(self._bitten_at)
        self._groove_tops = self._bitten_at
        if MOST_BITTEN <= known.mean() < 1:  # or an arc that always reads as uncut would have no limit
            self._groove_tops = filled_in(self._bitten_at, known) - GUESSED_WITHIN * ~known

    def back_off(self, height: float) -> None:
        """Raise the path, the more where less is cut."""
        self.path.heights += height * (1 - self.levels)
        np.minimum(self.path.heights, self.start.z, out=self.path.heights)

    def next_step(self, feed: float, turn: float, seconds: float, plane_fit: bool) -> Step:
        """Lower the path, and say where on it the burr goes next."""
        levels = self.levels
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
