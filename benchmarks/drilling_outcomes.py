"""Outcomes and speed of the drilling trees on the frozen simulator.

python benchmarks/drilling_outcomes.py paper       the paper's four set-ups, beside its figures
python benchmarks/drilling_outcomes.py better      `drilling` against `drilling-paper`, on the same specimens
python benchmarks/drilling_outcomes.py steps       the rigs' coarse steps against the paper's 30 Hz
python benchmarks/drilling_outcomes.py speed       the time that one trial takes
"""

import argparse
import statistics
import time
from collections import Counter

import labtree

# The simulator was fitted on the first set, and the tree `drilling` developed on the second.
FIRST_SEEDS = {"calibration": 10_000, "development": 20_000, "fresh": 30_000}
PAPER = [
    ("image only", "drilling-egg", {"plane_fit": False, "force": False}, 80, 16.8),
    ("with plane fit", "drilling-egg", {"force": False}, 85, 8.0),
    ("with force too", "drilling-egg", {}, 95, 7.1),
    ("mouse", "drilling-mouse", {}, 70, 9.3),
]
RIGS = ("drilling-egg", "drilling-mouse")
FINE = {"drill.period": 1 / 30, "sight.period": 1 / 30}


def trials(tree, rig, settings, seeds):
    return [labtree.run(tree, rig=rig, set=settings, seed=seed) for seed in seeds]


def mean(results, metric):
    return statistics.fmean(result.metrics[metric] for result in results)


def describe(results):
    gave_up = Counter(result.failure.code for result in results if result.failure)
    return (
        f"{mean(results, 'success'):6.1%} succeed, {mean(results, 'ruptured'):5.1%} rupture, "
        f"{mean(results, 'minutes'):5.2f} min, {sum(r.metrics['violations'] for r in results):g} violations"
        + "".join(f", {count} ended in {code}" for code, count in gave_up.items())
    )


def paper(seeds):
    for name, rig, settings, percent, minutes in PAPER:
        results = trials("drilling-paper", rig, settings, seeds)
        print(f"{name:15} {describe(results)}  (paper: {percent}%, {minutes} min)", flush=True)


def better(seeds):
    for rig in RIGS:
        old, new = (trials(tree, rig, {}, seeds) for tree in ("drilling-paper", "drilling"))
        print(f"{rig}\n  drilling-paper {describe(old)}\n  drilling       {describe(new)}")
        print(f"  time ratio {mean(new, 'minutes') / mean(old, 'minutes'):.3f}", flush=True)


def steps(seeds):
    for rig in RIGS:
        coarse, fine = (trials("drilling", rig, settings, seeds) for settings in ({}, FINE))
        same = sum(a.metrics["success"] == b.metrics["success"] for a, b in zip(coarse, fine, strict=True))
        print(f"{rig}\n  1 s    {describe(coarse)}\n  30 Hz  {describe(fine)}")
        print(f"  the same outcome on {same} of {len(seeds)}", flush=True)


def speed(seeds):
    def seconds(tree, rig, settings, seed):
        began = time.process_time()
        labtree.run(tree, rig=rig, set=settings, seed=seed)
        return time.process_time() - began

    seconds("drilling", RIGS[0], {}, seeds[0])  # imports
    reference = seconds("drilling", RIGS[0], FINE, seeds[0])
    print(f"reference, one egg at 30 Hz: {reference:.2f} s of CPU")
    for tree in ("drilling-paper", "drilling"):
        for rig in RIGS:
            times = [seconds(tree, rig, {}, seed) for seed in seeds]
            middle = statistics.median(times)
            print(f"{tree} on {rig}: median {middle:.2f} s, slowest {max(times):.2f} s", end="; ")
            print(f"1/{reference / middle:.0f} of the reference", flush=True)


if __name__ == "__main__":
    parts = {"paper": (paper, 200), "better": (better, 200), "steps": (steps, 4), "speed": (speed, 20)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=parts)
    parser.add_argument("-n", type=int, help="trials of each kind")
    parser.add_argument("--seeds", choices=FIRST_SEEDS, default="fresh")
    arguments = parser.parse_args()
    measure, count = parts[arguments.part]
    first = FIRST_SEEDS[arguments.seeds]
    measure(range(first, first + (arguments.n or count)))
