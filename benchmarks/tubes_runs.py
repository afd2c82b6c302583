"""Whole runs of a tube tree on the simulator, one for each seed.

python benchmarks/tubes_runs.py [TREE] [--seeds N] [--first SEED] [--set NAME=VALUE] [--each]
"""

from __future__ import annotations

import argparse
import time
from statistics import mean

import yaml

import labtree

MEANS = ("moves", "re_explorations", "overloads", "slips", "nudges", "glares", "flickers", "elapsed")


def measure(tree: str, settings: dict[str, object], seed: int) -> tuple[dict[str, float], str]:
    started, cpu = time.perf_counter(), time.process_time()
    result = labtree.run(tree, set=settings, seed=seed)
    figures = {
        **result.metrics,
        "re_explorations": result.vars["re_explorations"],
        "elapsed": result.elapsed,
        "false success": result.status == "success" and not result.metrics["arranged"],
        "wall": time.perf_counter() - started,
        "CPU": time.process_time() - cpu,
    }
    return figures, f"{result.failure.code}: {result.failure.message}" if result.failure else result.status


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tree", nargs="?", default="tubes")
    parser.add_argument("--seeds", type=int, default=50)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE")
    parser.add_argument("--each", action="store_true", help="print a line for every run")
    arguments = parser.parse_args()
    if arguments.seeds < 1:
        parser.error("--seeds must be at least 1")
    pairs = (setting.partition("=") for setting in arguments.set)
    settings = {name: yaml.safe_load(value) for name, _, value in pairs}

    runs = []
    for seed in range(arguments.first, arguments.first + arguments.seeds):
        run, ending = measure(arguments.tree, settings, seed)
        runs.append(run)
        if arguments.each or run["violations"] or not run["arranged"] or ending != "success":
            shown = ("arranged", "violations", "moves", "re_explorations", "CPU")
            print(f"seed {seed}:", *(f"{name} {run[name]:.3g}," for name in shown), ending, flush=True)

    print(f"{arguments.tree}, simulated, {len(runs)} runs")
    for name in ("arranged", "false success", "violations"):
        print(f"{name:<28}{sum(run[name] for run in runs):.0f}")
    print(f"{'runs that re-explored':<28}{sum(run['re_explorations'] > 0 for run in runs)}")
    for name in MEANS:
        print(f"{name + ', mean':<28}{mean(run[name] for run in runs):.2f}")
    for name in ("CPU", "wall"):
        seconds = [run[name] for run in runs]
        print(f"{name + ' seconds':<28}mean {mean(seconds):.1f}, most {max(seconds):.1f}")


if __name__ == "__main__":
    main()
