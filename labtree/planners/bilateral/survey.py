"""What is near each tool."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from labtree.planners.bilateral.patient import Instrument
from labtree.planners.bilateral.vectors import minus, plus, scaled, vector
from labtree.planners.bilateral.wall import Obstacle, obstacle
from labtree.planners.distance import Box, Capsule, clearances, nearest

MOVED = 2
"""The first so many tools are the controller's own."""


class Survey:
    """Of one moment. `obstacles` has, for each of the controller's own tools, what is `within` that gap."""

    def __init__(
        self,
        time: float,
        tools: Sequence[Instrument],
        radii: Sequence[float],
        regions: Sequence[Box],
        within: float,
    ) -> None:
        self.time = time
        self.capsules = [Capsule(t.trocar, t.tip, radius) for t, radius in zip(tools, radii, strict=True)]
        self.obstacles: list[list[Obstacle]] = [[] for _ in range(MOVED)]
        self._regions = regions
        for first, second, is_region, separation in clearances(self.capsules, regions, within):
            gap, away, point = separation.distance, vector(separation.normal), vector(separation.point_a)
            if first < MOVED:
                tip, trocar = tools[first][:2]
                self.obstacles[first].append(
                    obstacle(gap, away, plus(point, away, radii[first]), trocar, tip)
                )
            if second < MOVED and not is_region:
                tip, trocar = tools[second][:2]
                on_axis = minus(point, scaled(away, gap + radii[second]))
                self.obstacles[second].append(obstacle(gap, scaled(away, -1.0), on_axis, trocar, tip))
        self.gaps = [min((near.gap for near in each), default=within) for each in self.obstacles]
        """The least of each of those tools, or `within` if nothing is so near."""

    @cached_property
    def distances(self) -> list[float]:
        """For every tool, the least distance to any other or to a region."""
        return nearest(self.capsules, self._regions)
