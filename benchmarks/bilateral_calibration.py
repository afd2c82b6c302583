"""Runs `bilateral-calibrate` on many seeds, and holds each result against the simulated truth.

    python benchmarks/bilateral_calibration.py [SEEDS]

It exits 1 if a run fails, or if a base frame is 1 mm or 0.5° off.
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

import labtree

TARGETS = {"error_mm": 1.0, "error_deg": 0.5}


def main() -> int:
    seeds = range(int(sys.argv[1]) if len(sys.argv) > 1 else 100)
    with tempfile.TemporaryDirectory() as folder:
        settings = {"calibration_file": str(Path(folder, "calibration.json"))}
        runs = [labtree.run("bilateral-calibrate", set=settings, seed=seed) for seed in seeds]
    good = [run for run in runs if run.status == "success"]
    print(f"{len(good)} of {len(runs)} runs succeeded")
    for run in runs:
        if run.failure:
            print(f"  seed {run.seed}: {run.failure.code}: {run.failure.message}")
    if not good:
        return 1
    is_met = len(good) == len(runs)
    for name, target in TARGETS.items():
        errors = [run.metrics[name] for run in good]
        print(f"{name}: median {np.median(errors):.2f}, worst {max(errors):.2f}, target {target:g}")
        is_met &= max(errors) < target
    needed = Counter(code for run in runs for code in {each.code for each in run.recoveries})
    print("Runs that had to recover from:", dict(needed.most_common()))
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
