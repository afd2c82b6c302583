"""How well a reader does on simulated scans."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from labtree.perception.clouds import Cloud
from labtree.perception.training import Score
from labtree.perception.tubes import RackReader
from labtree.sim.tubes.scanning.scanner import StandingRack


def score(
    reader: RackReader, scans: Iterable[tuple[Sequence[StandingRack], Cloud]], data: str
) -> list[Score]:
    """The holes of a rack that is not found count as wrong."""
    racks = holes = right = flawless = invented = 0
    shifts, turns = [], []
    for truth, cloud in scans:
        seen = reader.read(cloud)
        invented += len(seen)
        for pose, contents in truth:
            racks, holes = racks + 1, holes + np.size(contents)
            for found in (rack for rack in seen if math.dist(rack.pose[:2], pose[:2]) < 0.05):
                facing = found.pose.facing(pose.yaw)
                is_turned = abs(facing.yaw - found.pose.yaw) > 1
                matches = np.rot90(found.contents, 2 * is_turned) == np.array(contents)
                right, flawless, invented = right + matches.sum(), flawless + matches.all(), invented - 1
                shifts.append(1000 * math.hypot(facing.x - pose.x, facing.y - pose.y, facing.z - pose.z))
                turns.append(math.degrees(abs(facing.yaw - pose.yaw)))
    return [
        Score(data, "racks found", 100 * len(shifts) / racks, "%", racks),
        Score(data, "racks imagined", 100 * invented / racks, "%", racks),
        Score(data, "worst position error", max(shifts, default=math.nan), "mm", len(shifts)),
        Score(data, "worst yaw error", max(turns, default=math.nan), "deg", len(turns)),
        Score(data, "holes right", float(100 * right / holes), "%", holes),
        Score(data, "racks with every hole right", float(100 * flawless / racks), "%", racks),
    ]
