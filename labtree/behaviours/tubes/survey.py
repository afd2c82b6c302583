"""One look at the table: as many scans as it takes to be sure of every hole."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

import numpy as np

from labtree.perception.tubes import SeenRack
from labtree.planners.tubes import Place
from labtree.planners.tubes.arm.model import Rack, rack_of
from labtree.planners.tubes.geometry import RACK, RackPose

LEAD = 3
"""A hole is settled when one reading has this many more votes than any other."""
HEAD_START = LEAD - 1
"""For what the controller expects, so one scan that agrees with it is enough."""
LEAST_CONFIDENCE = 0.6


def shift(one: RackPose, other: RackPose) -> float:
    """How far the hole that moves most does so."""
    return float(np.linalg.norm(one.to_base(RACK.holes()) - other.to_base(RACK.holes()), axis=-1).max())


class Survey:
    """A misread tube must never steer the arm, so whatever is new or unexpected takes several scans."""

    def __init__(self, expected: Sequence[Rack], doubted: Collection[Place], tolerance: float) -> None:
        self._expected, self._doubted, self._tolerance = expected, doubted, tolerance
        self._sightings: list[list[RackPose]] = []
        self._votes: dict[Place, Counter[int]] = defaultdict(Counter)
        self._is_in_place = False

    def poses(self) -> list[RackPose]:
        """The expected ones, unless the scans say otherwise."""
        if self._is_in_place or not self._sightings:
            return [rack.pose for rack in self._expected]
        return [RackPose(*mean) for mean in np.mean(self._sightings, 0).tolist()]

    def add(self, seen: Sequence[SeenRack]) -> None:
        poses, before = [rack.pose for rack in seen], self.poses()
        is_still = len(poses) == len(before) and max(map(shift, poses, before), default=0) <= self._tolerance
        if not is_still:
            self._sightings.clear()
            self._votes.clear()
        if not self._sightings:
            self._is_in_place = is_still
        self._sightings.append(poses)
        for place in self._places():
            rack = seen[place.rack]
            if rack.confidence[place.row][place.column] >= LEAST_CONFIDENCE:
                self._votes[place][rack.contents[place.row][place.column]] += 1

    def unsettled(self) -> list[Place]:
        return [place for place in self._places() if self._verdict(place) is None]

    def racks(self) -> tuple[Rack, ...] | None:
        """Once every hole is settled."""
        if not self._sightings:
            return None
        verdicts = [self._verdict(place) for place in self._places()]
        if None in verdicts:
            return None
        grids = np.reshape(np.array(verdicts), (-1, RACK.rows, RACK.columns)).tolist()
        return tuple(map(rack_of, self.poses(), grids))

    def _places(self) -> list[Place]:
        racks = len(self._sightings[-1]) if self._sightings else 0
        return [Place(*hole) for hole in np.ndindex(racks, RACK.rows, RACK.columns)]

    def _verdict(self, place: Place) -> int | None:
        votes = self._votes[place]
        (kind, most), (_, next_most), *_ = [*votes.most_common(2), (0, 0), (0, 0)]
        expected = None
        if self._is_in_place and place not in self._doubted:
            expected = self._expected[place.rack].contents[place.row][place.column]
        return kind if most - next_most + HEAD_START * (kind == expected) >= LEAD else None
