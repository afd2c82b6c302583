"""Times every engaged step of the control loop in the default session of `bilateral`, with ten regions.

A step reads all devices, runs both sides and the wall, sends the commands and emits its telemetry. Every
fourth also measures the distances. The simulator's own physics is run before the clock starts.

    python benchmarks/bilateral_control.py
"""

import itertools
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import labtree
from labtree import events
from labtree.behaviours.bilateral.teleoperator import Teleoperator
from labtree.drivers.bilateral.masters import Cue

TARGET = 1e-3


def ten_regions() -> str:
    """The two shipped walls, each cut into five blocks."""
    corners = [
        f"{side * x} {-0.04 + 0.016 * (block + y)} {z}"
        for side, block in itertools.product((-1, 1), range(5))
        for x, y, z in itertools.product((0.055, 0.075), (0, 1), (-0.01, 0.04))
    ]
    return "\n".join(["10", *corners])


def reference() -> None:
    """For a ratio that holds on other machines: a hundred products of a 4×4 matrix and a vector."""
    matrix, point = np.eye(4), np.ones(4)
    for _ in range(100):
        matrix @ point


def main() -> int:
    samples: dict[str, list[float]] = {"wall": [], "CPU": [], "reference": []}
    step = Teleoperator.step

    def timed(teleop: Teleoperator, dt: float) -> None:
        teleop.masters.state()
        wall, cpu = time.perf_counter(), time.thread_time()
        step(teleop, dt)
        if teleop.cue is Cue.ENGAGED:
            samples["CPU"].append(time.thread_time() - cpu)
            samples["wall"].append(time.perf_counter() - wall)
            cpu = time.thread_time()
            reference()
            samples["reference"].append(time.thread_time() - cpu)

    Teleoperator.step = timed
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "vertices.txt")
        file.write_text(ten_regions())
        run = labtree.load("bilateral", set={"regions.file": file})
        run.events.subscribe([events.Telemetry], capacity=100)
        result = run.run()
    print(f"{result.status}, {len(samples['CPU'])} steps")
    for name, seconds in samples.items():
        median, p99 = np.percentile(seconds, [50, 99])
        ratio = median / np.median(samples["reference"])
        print(
            f"{name:9}  median {median * 1e6:5.0f} µs  p99 {p99 * 1e6:5.0f} µs  {ratio:.2f} × the reference"
        )
    return 0 if result.status == "success" and np.percentile(samples["CPU"], 99) < TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
