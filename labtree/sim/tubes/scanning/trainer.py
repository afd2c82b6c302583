"""`labtree train tubes`."""

from __future__ import annotations

import math
from argparse import ArgumentParser
from collections.abc import Mapping, Sequence

import numpy as np

from labtree.extras import require
from labtree.perception.clouds import Mounting
from labtree.perception.training import BadData, Job, Score, Trainer, positive
from labtree.perception.tubes import RackReader
from labtree.perception.tubes.features import Features, Holes
from labtree.perception.tubes.reader import SHIPPED_WEIGHTS
from labtree.perception.tubes.registration import (
    PATTERN_FILE,
    Registered,
    look_alike,
    measured_types,
    register,
)
from labtree.planners.tubes.geometry import TUBES, RackPose, TubeType
from labtree.sim.tubes.scanning.samples import HELD_OUT, TRAINING, sample
from labtree.sim.tubes.scanning.scoring import score

SCANS, FINE_TUNING_SCANS = 3_000, 800
SCANS_PER_HELD_OUT = 20
OWN_PER_HELD_OUT = 4
POSE_ERROR = (0.0003, 0.0003, math.radians(0.15), 0.0003)


class TubesTrainer(Trainer):
    """Tell tube types apart. --data takes PLY or PCD scans of a rack with a known pattern, or a folder."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add(
            "--pattern",
            metavar="ROWS",
            help=f"what stands in the rack, written as a goal (default: SCAN.csv or {PATTERN_FILE})",
        )
        add(
            "--forget",
            type=int,
            action="append",
            default=[],
            metavar="TYPE",
            help="drop a known type (repeatable)",
        )
        add("--unit", choices=("m", "mm"), default="m", help="of your scans (default: %(default)s)")
        add(
            "--position",
            type=float,
            nargs=3,
            default=(0, 0, 0),
            metavar=("X", "Y", "Z"),
            help="of your scans' frame in the robot's base frame, in metres",
        )
        add(
            "--orientation",
            type=float,
            nargs=4,
            default=(0, 0, 0, 1),
            metavar=("X", "Y", "Z", "W"),
            help="of that frame, as a quaternion",
        )
        add(
            "--scans",
            type=positive(int),
            metavar="N",
            help=f"simulated scans to train on (default: {SCANS}, or {FINE_TUNING_SCANS} when fine-tuning)",
        )

    def train(self, job: Job) -> list[Score]:
        start = (job.weights or SHIPPED_WEIGHTS) if job.fine_tune else None
        known = RackReader(start).tubes if start else dict(TUBES)
        for kind in set(job.options.forget):
            if not known.pop(kind, None):
                raise BadData(f"--forget {kind}: the weights know no such type.")
        own = _own_scans(job, known)
        measured = measured_types(own, known) if own else {}
        tubes = _joined(known, measured)
        for module, extra in (("sklearn", "tubes"), ("torch", "train"), ("onnx", "train")):
            require(module, extra)
        from labtree.perception.tubes.learning import learn

        # The last scan is held out, and every fourth before it. A lone scan cannot be spared.
        held_out = own[::-OWN_PER_HELD_OUT] if len(own) > 1 else []
        training = [scan.holes for scan in own if not any(scan is other for other in held_out)]
        count = job.options.scans or (FINE_TUNING_SCANS if start else SCANS)
        learn(_simulated(job, count, tubes), Holes.joined(training) if own else None, tubes, job, start)

        reader = RackReader(job.out)
        numbers = job.track(math.ceil(count / SCANS_PER_HELD_OUT), "Scoring")
        scores = score(
            reader, (sample(HELD_OUT, job.seed, number, tubes) for number in numbers), "simulated scans"
        )
        return scores + _own_scores(reader, held_out)


def _own_scans(job: Job, known: Mapping[int, TubeType]) -> list[Registered]:
    options = job.options
    if options.pattern is not None and not job.data:
        raise BadData("--pattern describes your scans, so give those with --data.")
    try:
        mounting = Mounting(options.unit, options.position, options.orientation)
    except ValueError as error:
        raise BadData(f"{error}.") from None
    return register(job.data, options.pattern, mounting, known)


def _joined(known: Mapping[int, TubeType], measured: Mapping[int, TubeType]) -> dict[int, TubeType]:
    for kind, tube in measured.items():
        for other in known.keys() - measured.keys():
            if look_alike(tube, known[other]):
                raise BadData(
                    f"type {kind} measures {tube.length * 1000:.0f} by {tube.diameter * 1000:.0f} mm, "
                    f"like the known type {other}. Number it {other}, or give --forget {other}."
                )
    if not known and not measured:
        raise BadData("no type of tube is left to learn.")
    return dict(sorted({**known, **measured}.items()))


def _simulated(job: Job, count: int, tubes: Mapping[int, TubeType]) -> Holes:
    """A new type is simulated too, from its measured size, so that it is met beside every other type."""
    rng = np.random.default_rng(job.seed)
    parts = []
    for number in job.track(count, "Scanning"):
        (rack,), cloud = sample(TRAINING, job.seed, number, tubes)
        parts.append(Holes.of(cloud, RackPose(*rng.normal(rack.pose, POSE_ERROR).tolist()), rack.contents))
    return Holes.joined(parts)


def _own_scores(reader: RackReader, scans: Sequence[Registered]) -> list[Score]:
    if not scans:
        return []
    relief, profile, kinds = Holes.joined([scan.holes for scan in scans])
    is_right = reader.chances(Features(relief, profile)).argmax(1) == kinds
    groups = {"holes right": is_right}
    for kind, tube in reader.tubes.items():
        groups[f"type {kind}, {tube.length * 1000:.1f} by {tube.diameter * 1000:.1f} mm"] = is_right[
            kinds == kind
        ]
    return [
        Score("your scans", name, 100 * float(group.mean()), "%", len(group))
        for name, group in groups.items()
        if len(group)
    ]
