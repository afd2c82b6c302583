"""The distances' agreement with SciPy on seeded cases, and the time for four tools and ten regions.

    python benchmarks/distances.py [--cases N]

It exits 1 if a target is missed.
"""

import argparse
import itertools
import sys
import time
from pathlib import Path

import numpy as np

from labtree.planners.distance import Box, Capsule, capsule_box, capsule_capsule, clearances, nearest

sys.path.insert(0, str(Path(__file__).parent.parent))
from tests.bilateral_geometry import oracle

MOST_ERROR = 1e-6
MOST_SECONDS = 1e-3
TROCARS = [(-0.08, -0.06, 0.13), (0.08, -0.06, 0.13), (0.06, 0.07, 0.13), (-0.06, 0.07, 0.13)]


def agreement(name, pairs):
    ours, theirs = np.array(list(pairs)).T
    errors, apart = np.abs(ours - theirs), theirs > 0
    wrong_signs = np.sum((ours * theirs <= 0) & (np.abs(theirs) > 1e-9))
    print(
        f"{name}: {apart.sum()} apart, worst error {errors[apart].max():.1e} m; "
        f"{(~apart).sum()} overlapping, {errors[~apart].max():.1e} m; {wrong_signs} wrong signs"
    )
    return errors.max() < MOST_ERROR and not wrong_signs


def scenes(count):
    random = np.random.default_rng(0)
    corners = [
        random.uniform(-0.08, 0.08, 3) + oracle.SIGNS @ random.uniform(-0.02, 0.02, (3, 3)) for _ in range(10)
    ]
    boxes = [Box(each) for each in corners]
    for _ in range(count):
        tools = [Capsule(np.array(trocar), random.uniform(-0.05, 0.05, 3), 0.004) for trocar in TROCARS]
        yield tools, boxes, corners


def one_by_one(tools, _, corners):
    for first, second in itertools.combinations(tools, 2):
        capsule_capsule(*first, *second)
    for tool, vertices in itertools.product(tools, corners):
        capsule_box(*tool, vertices)


def by_scipy(tools, _, corners):
    for first, second in itertools.combinations(tools, 2):
        oracle.hull_distance(first[:2], second[:2])
    for tool, vertices in itertools.product(tools, corners):
        oracle.hull_distance(tool[:2], vertices)


def cpu_times(work):
    times = []
    for scene in scenes(1000):
        began = time.thread_time()
        work(*scene)
        times.append(time.thread_time() - began)
    return np.percentile(times, [50, 99])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", type=int, default=20_000, help="of each kind (default 20000)")
    count = parser.parse_args().cases
    met = agreement(
        "capsule_capsule",
        (
            (
                capsule_capsule(a0, a1, ra, b0, b1, rb).distance,
                oracle.hull_distance([a0, a1], [b0, b1]) - ra - rb,
            )
            for a0, a1, ra, b0, b1, rb in oracle.capsule_cases(count)
        ),
    )
    met &= agreement(
        "capsule_box",
        (
            (capsule_box(a0, a1, r, vertices).distance, oracle.signed_distance([a0, a1], vertices) - r)
            for a0, a1, r, vertices in oracle.box_cases(count)
        ),
    )
    reference, _ = cpu_times(by_scipy)
    print(f"Four tools and ten regions, in CPU time. SciPy's nnls takes {reference * 1e3:.2f} ms.")
    for name, work in {
        "clearances, all 46 pairs": lambda tools, boxes, _: clearances(tools, boxes),
        "46 single calls, on bare vertices": one_by_one,
        "nearest": lambda tools, boxes, _: nearest(tools, boxes),
    }.items():
        median, p99 = cpu_times(work)
        print(f"  {name}: {median * 1e3:.2f} ms, p99 {p99 * 1e3:.2f} ms, {median / reference:.2f} of SciPy's")
        met &= median < MOST_SECONDS
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
