"""Accuracy and speed of rack reading, on held-out simulated scans.

python benchmarks/tubes_perception.py [--weights FILE] [--scans N]
"""

from __future__ import annotations

import argparse
import statistics
import time
from pathlib import Path

import numpy as np

from labtree.perception.tubes import RackReader
from labtree.sim.tubes.scanning import Optics, scan
from labtree.sim.tubes.scanning.samples import HELD_OUT, sample
from labtree.sim.tubes.scanning.scoring import score

SEED = 1  # the trainer scores itself on seed 0
QUARTER = np.pi / 2
HARSH = Optics(noise=0.0008, cap_gaps=(0.2, 0.75), reflections=0.15, dropouts=0.25, strays=1000)
"""Worse in each of these than any scanner in training."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--weights", type=Path)
    parser.add_argument("--scans", type=int, default=1000)
    options = parser.parse_args()
    reader, rng = RackReader(options.weights), np.random.default_rng(SEED)

    def samples(count: int, racks: int = 1):
        return (sample(HELD_OUT, SEED, number, reader.tubes, racks) for number in range(max(count, 1)))

    def rescanned(optics: Optics, is_square: bool = False):
        for (rack,), _ in samples(options.scans // 5):
            yaw = round(rack.pose.yaw / QUARTER) * QUARTER if is_square else rack.pose.yaw
            racks = [rack._replace(pose=rack.pose._replace(yaw=yaw))]
            yield racks, scan(racks, rng, optics, reader.tubes)

    sets = {
        "One rack": samples(options.scans),
        "Two racks": samples(options.scans // 5, 2),
        "Square to the scanner's pixels": rescanned(Optics(), is_square=True),
        "Harsh": rescanned(HARSH),
    }
    for name, scans in sets.items():
        print(name)
        for each in score(reader, scans, name):
            print(f"  {each.name:28} {each.value:7.2f} {each.unit:3} of {each.examples}", flush=True)

    times = []
    for _, cloud in samples(min(options.scans, 50)):
        cpu, wall = time.process_time(), time.perf_counter()
        reader.read(cloud)
        times.append((time.process_time() - cpu, time.perf_counter() - wall))
    cpu, wall = (1000 * statistics.median(column) for column in zip(*times, strict=True))
    print(f"reading one scan, median: {cpu:.0f} ms of CPU, {wall:.0f} ms of wall time")


if __name__ == "__main__":
    main()
