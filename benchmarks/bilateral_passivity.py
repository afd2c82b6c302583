"""Runs the default session of `bilateral` at three delays, with and without the tanks. All is simulated.

python benchmarks/bilateral_passivity.py [SEEDS]
"""

import sys

import labtree

WORST = {
    "energy_generated": max,
    "tracking_error_mm": max,
    "max_force": max,
    "min_distance_mm": min,
    "violations": max,
}


def main() -> int:
    seeds, is_passive = range(int(sys.argv[1]) if len(sys.argv) > 1 else 5), True
    print(f"The worst of {len(seeds)} seeds\ndelay tanks successes", *WORST)
    for tanks in (True, False):
        for delay in (0, 0.1, 0.3):
            runs = [
                labtree.run("bilateral", set={"link.delay": delay, "tanks": tanks}, seed=s) for s in seeds
            ]
            worst = {name: pick(run.metrics[name] for run in runs) for name, pick in WORST.items()}
            successes = sum(run.status == "success" for run in runs)
            cells = (f"{value:{len(name)}.3g}" for name, value in worst.items())
            print(f"{delay:5} {tanks!s:5} {successes:9}", *cells, flush=True)
            is_passive &= not (tanks and worst["violations"])
    return 0 if is_passive else 1


if __name__ == "__main__":
    sys.exit(main())
