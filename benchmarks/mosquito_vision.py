"""Accuracy and speed of the mosquito network, and the yield of the line when it depends on it.

python benchmarks/mosquito_vision.py [--weights FILE] [--renders N] [--mosquitoes N] [--seeds N]
"""

from __future__ import annotations

import argparse
import math
import time
from pathlib import Path

import numpy as np

import labtree
from labtree.perception.keypoints.detector import SEEN
from labtree.perception.mosquito import CHECKS, LANDMARKS, SHIPPED_WEIGHTS
from labtree.perception.mosquito_detector import MosquitoDetector
from labtree.sim.mosquito.rendering.samples import HELD_OUT, is_asked, sample


def accuracy(weights: Path, renders: int) -> None:
    detector = MosquitoDetector(weights)
    errors: dict[str, list[float]] = {name: [] for name in LANDMARKS}
    answers: dict[str, list[tuple[bool, bool]]] = {name: [] for name in LANDMARKS + CHECKS}
    wall, cpu = [], []
    for number in range(renders):
        example = sample(HELD_OUT, 1, number)
        started = time.perf_counter(), time.thread_time()
        found = detector.detect(example.image)
        if not is_asked("gland_out", number):  # the dissector's frames, which are the larger
            wall.append(1000 * (time.perf_counter() - started[0]))
            cpu.append(1000 * (time.thread_time() - started[1]))
        for name, points in example.points.items():
            if name in LANDMARKS and points:
                errors[name].append(math.dist(found[name][:2], points[0]))
            if name in LANDMARKS or is_asked(name, number):
                answers[name].append((bool(points), found[name].confidence >= SEEN))

    print(f"{renders} held-out renders; a check is scored only on the step at which the tree asks it")
    print(f"{'':20} {'images':>6} {'right':>7} {'if there':>9} {'if not':>7} {'median':>9} {'p99':>9}")
    for name, pairs in answers.items():
        there, seen = np.array(pairs).T
        line = f"{name:20} {len(pairs):6} {np.mean(there == seen):7.1%}"
        line += f" {seen[there].mean():9.1%} {1 - seen[~there].mean():7.1%}"
        if name in errors:
            line += f" {np.median(errors[name]):6.2f} px {np.percentile(errors[name], 99):6.2f} px"
        print(line)
    for clock, times in (("wall", wall), ("CPU", cpu)):
        print(f"inference, {clock}: median {np.median(times):.1f} ms, p99 {np.percentile(times, 99):.1f} ms")
    print(f"weights: {weights.stat().st_size / 1e6:.2f} MB")


def closed_loop(weights: Path, mosquitoes: int, seeds: int) -> None:
    rigs = {
        "images and the network": ("mosquito-rendered", {"vision.weights": str(weights)}),
        "faultless vision": ("mosquito-sim", {"vision.wrong": 0, "vision.keypoint_error": 0}),
    }
    print(f"\nSimulated yield of `mosquito` over {mosquitoes} mosquitoes, for each seed")
    for label, (rig, options) in rigs.items():
        yields, violations = [], 0.0
        for seed in range(seeds):
            result = labtree.run("mosquito", rig, set={"mosquitoes": mosquitoes, **options}, seed=seed)
            if result.status != "success":
                raise SystemExit(f"{rig}, seed {seed}: {result.status}: {result.failure}")
            yields.append(f"{result.metrics['glands'] / result.metrics['mosquitoes']:.1%}")
            violations += result.metrics["violations"]
        print(f"{label:24} {' '.join(yields)}  violations: {violations:.0f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--weights", type=Path, default=SHIPPED_WEIGHTS)
    parser.add_argument("--renders", type=int, default=3000)
    parser.add_argument("--mosquitoes", type=int, default=200)
    parser.add_argument("--seeds", type=int, default=1)
    arguments = parser.parse_args()
    accuracy(arguments.weights, arguments.renders)
    closed_loop(arguments.weights, arguments.mosquitoes, arguments.seeds)


if __name__ == "__main__":
    main()
