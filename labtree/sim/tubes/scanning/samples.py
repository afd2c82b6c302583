"""Random racks under random optics, to train on and to score on."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from labtree.perception.clouds import Cloud
from labtree.planners.tubes.geometry import RACK, TUBES, RackPose, TubeType
from labtree.sim.tubes.scanning.scanner import Optics, StandingRack, scan

TRAINING, HELD_OUT = 0, 1
"""Two streams of random numbers that share no sample, whatever the seeds."""
REACH = ((0.2, 0.55), (-0.35, 0.35))
APART = 0.23


def sample(
    stream: int, seed: int, number: int, tubes: Mapping[int, TubeType] = TUBES, racks: int = 1
) -> tuple[list[StandingRack], Cloud]:
    """From empty to full, anywhere in reach and at any yaw. Training sees a wider range of scanners."""
    rng = np.random.default_rng([stream, seed, number])
    standing: list[StandingRack] = []
    while len(standing) < racks:
        x, y = (rng.uniform(*span) for span in REACH)
        if all(math.dist((x, y), other.pose[:2]) > APART for other in standing):
            shape = RACK.rows, RACK.columns
            contents = rng.choice(list(tubes), shape) * (rng.random(shape) < rng.random())
            standing.append(
                StandingRack(RackPose(x, y, rng.uniform(0, math.tau)).facing(), contents.tolist())
            )
    optics = Optics()
    if stream == TRAINING and number % 2:
        optics = Optics(
            spacing=rng.uniform(0.0006, 0.0015),
            noise=rng.uniform(0.0001, 0.0006),
            reflections=rng.uniform(0, 0.1),
            dropouts=rng.uniform(0, 0.2),
            strays=int(rng.integers(600)),
        )
    return standing, scan(standing, rng, optics, tubes)
