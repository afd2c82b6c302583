"""The shipped drilling networks: how well they read, how they do in the loop, and how long they take.

python benchmarks/drilling_recognition.py scores     on held-out trials that training did not score on
python benchmarks/drilling_recognition.py loop       eggs, cut with the networks in the loop
python benchmarks/drilling_recognition.py rates      the rig's slower frames and steps against 30 Hz
python benchmarks/drilling_recognition.py step       one control step with both networks
"""

import argparse
import time

import numpy as np
from drilling_outcomes import FIRST_SEEDS, describe, trials

from labtree.behaviours.drilling.progress import Progress
from labtree.drivers.drilling.interfaces import Pose
from labtree.perception.drilling.force import ForceRecogniser
from labtree.perception.drilling.fusion import Fusion
from labtree.perception.drilling.image import ImageRecogniser, read_points, squared
from labtree.perception.drilling.learning.scoring import score_forces, score_images
from labtree.perception.drilling.readings import Samples, force_accuracy
from labtree.sim.drilling.rendering.trials import HELD_OUT, trial

FIRST = FIRST_SEEDS["fresh"]
PERIOD = 1 / 30


def scores(count, _):
    for kind in ("egg", "mouse"):
        held_out = [trial(kind, HELD_OUT, FIRST, number) for number in range(count)]
        found = score_images(ImageRecogniser(kind), [each for one in held_out for each in one.pictures], kind)
        for score in found + score_forces(ForceRecogniser(kind), [one.recording for one in held_out], kind):
            print(f"{kind:6}{score.name:48}{score.value:5.1f}% of {score.examples}", flush=True)


def loop(count, specimen):
    results = trials(
        "drilling", "drilling-rendered", {"world.specimen": specimen}, range(FIRST, FIRST + count)
    )
    print(describe(results))


def rates(count, specimen):
    for seed in range(FIRST, FIRST + count):
        for name, periods in {
            "the rig's": {},
            "30 Hz": {"drill.period": PERIOD, "camera.period": PERIOD},
        }.items():
            results = trials("drilling", "drilling-rendered", {"world.specimen": specimen, **periods}, [seed])
            print(f"seed {seed}, {name:10}{describe(results)}", flush=True)


def step(count, specimen):
    """From a 4K frame and fresh forces to the next poses, all on one thread."""
    picture = trial(specimen, HELD_OUT, FIRST, 0).pictures[0].image
    frame = np.pad(picture.repeat(11, 0).repeat(11, 1), ((24, 24), (864, 864), (0, 0)), "edge")
    images, forces = ImageRecogniser(specimen), ForceRecogniser(specimen)
    progress = Progress(Pose(4000, 0, 0), 4000, Fusion(force_accuracy(specimen)))
    rng, times = np.random.default_rng(0), []
    for number in range(count):
        now = number * PERIOD
        samples = Samples(now + np.array([0.01, 0.03]), rng.normal(0, 0.1, (2, 3)))
        began = time.perf_counter(), time.thread_time()
        progress.see(read_points(images.recognise(squared(frame)).maps), now)
        progress.aim(spare=0.9, only_below=None, sceptical=True)
        planned = progress.next_step(6, 16, PERIOD, plane_fit=True)
        progress.took(planned)
        if len(planned.points):
            progress.feel(forces.feel(progress.passage(planned, samples, now, PERIOD)), alone=False)
        times.append((time.perf_counter() - began[0], time.thread_time() - began[1]))
    for clock, milliseconds in zip(("wall", "CPU"), 1000 * np.array(times).T, strict=True):
        median, p99 = np.percentile(milliseconds, [50, 99])
        print(
            f"{clock} time: median {median:.1f} ms, p99 {p99:.1f} ms, of a period of {1000 * PERIOD:.1f} ms"
        )


if __name__ == "__main__":
    parts = {"scores": (scores, 25), "loop": (loop, 10), "rates": (rates, 1), "step": (step, 2000)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=parts)
    parser.add_argument("-n", type=int, help="trials, or steps")
    parser.add_argument("--specimen", choices=["egg", "mouse"], default="egg")
    arguments = parser.parse_args()
    measure, count = parts[arguments.part]
    measure(arguments.n or count, arguments.specimen)
