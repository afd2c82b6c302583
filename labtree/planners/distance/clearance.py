"""The distances among several tools and regions."""

from __future__ import annotations

from collections.abc import Sequence
from math import hypot, inf
from typing import NamedTuple

from numpy.typing import ArrayLike

from labtree.planners.distance.box import Box
from labtree.planners.distance.pairs import Rod, Separation, rod, rod_box, rod_rod


class Capsule(NamedTuple):
    """A tool, from its trocar to its tip."""

    start: ArrayLike
    end: ArrayLike
    radius: float


class Pair(NamedTuple):
    tool: int
    other: int
    """The index of a region, or of a later tool."""
    is_region: bool
    separation: Separation


def clearances(tools: Sequence[Capsule], regions: Sequence[Box], within: float = inf) -> list[Pair]:
    """Each pair of tools, and of a tool and a region, whose distance is less than `within`."""
    if within != within:
        raise ValueError("`within` must be a number, not NaN")
    rods = [rod(*tool) for tool in tools]
    pairs = []
    for index, this in enumerate(rods):
        for other in range(index + 1, len(rods)):
            if (separation := rod_rod(this, rods[other])).distance < within:
                pairs.append(Pair(index, other, False, separation))
        for other, box in enumerate(regions):
            if within < inf and _at_least(this, box) > within:
                continue
            if (separation := rod_box(this, box)).distance < within:
                pairs.append(Pair(index, other, True, separation))
    return pairs


def nearest(tools: Sequence[Capsule], regions: Sequence[Box]) -> list[float]:
    """For each tool, the least distance to another tool or a region. Infinite if there is neither."""
    rods = [rod(*tool) for tool in tools]
    least = [inf] * len(rods)
    for index, this in enumerate(rods):
        for other in range(index + 1, len(rods)):
            distance = rod_rod(this, rods[other]).distance
            least[index], least[other] = min(least[index], distance), min(least[other], distance)
        for box in regions:
            if _at_least(this, box) < least[index]:
                least[index] = min(least[index], rod_box(this, box).distance)
    return least


def _at_least(capsule: Rod, box: Box) -> float:
    """The distance to the ball around the box."""
    (mx, my, mz), (hx, hy, hz), radius = capsule
    cx, cy, cz = box.centre
    x, y, z = cx - mx, cy - my, cz - mz
    squared = hx * hx + hy * hy + hz * hz
    t = (x * hx + y * hy + z * hz) / squared if squared else 0.0
    t = -1.0 if t < -1.0 else 1.0 if t > 1.0 else t
    return hypot(x - t * hx, y - t * hy, z - t * hz) - box.radius - radius
