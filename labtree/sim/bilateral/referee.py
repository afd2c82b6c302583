"""Judges a session by what truly happens at the hands and the tips. It never sees the controller's books."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from labtree.drivers.bilateral.masters import Cue
from labtree.planners.bilateral.vectors import ZERO, Vector
from labtree.planners.distance import Box, Capsule, clearances
from labtree.sim.bilateral.bodies import ArmBody, Body, Slab
from labtree.sim.bilateral.operator import Operator

INJURY = 8.0
JUMP = 0.008
ROUNDING = 1e-9
REACTION = 0.3
"""Seconds for which forces and motion may outlast the link."""
FREE_GAP, SETTLING = 0.015, 0.5
"""A tool is in free space once it has been this far from any obstacle, and off the tissue, for this long."""
_CREEP = 0.0005


class Referee:
    def __init__(
        self, bodies: Sequence[Body], regions: Sequence[Box], stored: float, report: Callable[[str], None]
    ) -> None:
        self.outages: list[tuple[float, float]] = []
        """From when to when, in the session's time, no message arrives."""
        self.gaps = [math.inf] * len(bodies)
        self.put_out = self.most_put_out = self.most_force = 0.0
        self.tracking_error: float | None = None
        """None until a tool has been in free space."""
        self.least_gap = math.inf
        self._bodies, self._regions, self._stored, self._report = bodies, regions, stored, report
        self._hindered = [-math.inf, -math.inf]
        self._rest: dict[str, Vector] = {}

    @property
    def generated(self) -> float:
        return max(self.most_put_out - self._stored, 0.0)

    def meter(self, work: float) -> None:
        """Takes the work done on the hands and the tissue."""
        self.put_out += work
        if self.put_out > self.most_put_out:
            self.most_put_out = self.put_out
            if self.generated > ROUNDING:
                self._report("the system put out more energy than it was given")

    def measure_gaps(self) -> None:
        capsules = [Capsule(body.trocar, body.tip, body.radius) for body in self._bodies]
        self.gaps = [math.inf] * len(capsules)
        within = max(self.least_gap, FREE_GAP)
        for first, second, is_region, separation in clearances(capsules, self._regions, within):
            body, gap = self._bodies[first], separation.distance
            if isinstance(body, ArmBody):
                for index in (first,) if is_region else (first, second):
                    self.gaps[index] = min(self.gaps[index], gap)
                self.least_gap = min(self.least_gap, gap)
                if gap < 0:
                    other = "a forbidden region" if is_region else f"the {self._bodies[second].name} tool"
                    self._report(f"the {body.name} tool ran into {other}")

    def watch(self, time: float, operator: Operator, tissue: Slab) -> None:
        is_engaged = operator.cue is Cue.ENGAGED
        is_cut_off = any(start + REACTION < time < end for start, end in self.outages)
        for index, limb in enumerate(operator.limbs):
            body = self._bodies[index]
            force = tissue.force(body.tip)
            self.most_force = max(self.most_force, force)
            if force > INJURY:
                self._report(f"the {body.name} tool pressed on the tissue with more than {INJURY:g} N")
            if force > 0 or self.gaps[index] < FREE_GAP:
                self._hindered[index] = time
            elif is_engaged and time - self._hindered[index] > SETTLING:
                error = math.dist(body.tip, operator.expected_tip(limb))
                self.tracking_error = max(self.tracking_error or 0.0, error)
            if is_cut_off and limb.force != ZERO:
                self._report(f"the {body.name} master kept its force without a link")
            if is_cut_off and math.dist(self._rest.setdefault(body.name, body.tip), body.tip) > _CREEP:
                self._report(f"the {body.name} tool moved without a link")
        if not is_cut_off:
            self._rest.clear()
