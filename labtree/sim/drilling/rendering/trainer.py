"""`labtree train drilling`."""

from __future__ import annotations

import math
from argparse import ArgumentParser
from pathlib import Path
from typing import TYPE_CHECKING, get_args

from labtree.extras import require
from labtree.perception.drilling.force import ForceRecogniser
from labtree.perception.drilling.image import ImageRecogniser
from labtree.perception.drilling.learning.scoring import score_forces, score_images
from labtree.perception.drilling.readings import SpecimenKind
from labtree.perception.drilling.weights import SHIPPED, Sense, load, weights_in
from labtree.perception.training import BadData, Job, Score, Trainer, positive

if TYPE_CHECKING:
    from labtree.perception.drilling.learning.own_data import OwnData

TRIALS, TRIALS_BESIDE_DATA = 100, 40
HELD_OUT_SHARE = 4  # one more trial for this many


class DrillingTrainer(Trainer):
    """Read how completely the circle is cut, from images and from forces. --data takes folders."""

    suffix = ""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--specimen",
            choices=get_args(SpecimenKind),
            help="train only for this; --data needs it (default: egg, then mouse by transfer from it)",
        )
        parser.add_argument(
            "--trials",
            type=positive(int),
            metavar="N",
            help=f"simulated trials to train on (default: {TRIALS}, or {TRIALS_BESIDE_DATA} beside --data)",
        )

    def train(self, job: Job) -> list[Score]:
        require("cv2", "train")
        from labtree.perception.drilling.learning.own_data import read_own_data

        if job.data and not job.options.specimen:
            raise BadData(f"{job.data[0]}: say what this data shows, with --specimen egg or --specimen mouse")
        kinds: list[SpecimenKind] = [job.options.specimen] if job.options.specimen else ["egg", "mouse"]
        own, own_held_out = read_own_data(job.data)
        starts = {kind: _start(job, kind, kinds) for kind in kinds}
        for start in filter(None, starts.values()):
            if start[0] != job.out:  # refuses other weights before the long work
                for sense in get_args(Sense):
                    load(*start, sense)
        require("torch", "train")
        require("onnx", "train")

        job.out.mkdir()
        scores = []
        for kind in kinds:
            count = job.options.trials or (TRIALS_BESIDE_DATA if job.data else TRIALS)
            _learn(job, kind, count, own, starts[kind])
            scores += score_held_out(job, kind, math.ceil(count / HELD_OUT_SHARE))
            scores += score_images(ImageRecogniser(kind, job.out), own_held_out.pictures, "your data")
            scores += score_forces(ForceRecogniser(kind, job.out), own_held_out.recordings, "your data")
        return scores


def score_held_out(job: Job, kind: SpecimenKind, count: int) -> list[Score]:
    """Of the weights in `job.out`, on trials that no training sees."""
    from labtree.sim.drilling.rendering.trials import HELD_OUT, trial

    trials = [trial(kind, HELD_OUT, job.seed, number) for number in job.track(count, f"Scoring {kind}")]
    data = f"the simulated {kind}"
    pictures = (picture for each in trials for picture in each.pictures)
    scores = score_images(ImageRecogniser(kind, job.out), pictures, data)
    return scores + score_forces(ForceRecogniser(kind, job.out), (each.recording for each in trials), data)


def _start(job: Job, kind: SpecimenKind, kinds: list[SpecimenKind]) -> tuple[Path, SpecimenKind] | None:
    """The folder of the weights to start from, and what those were trained on."""
    if job.fine_tune:
        folder = job.weights or SHIPPED
        return folder, kind if weights_in(folder, kind, "image").exists() else "egg"
    if kind == "mouse":
        return job.out if "egg" in kinds else SHIPPED, "egg"
    return None


def _learn(
    job: Job, kind: SpecimenKind, count: int, own: OwnData, start: tuple[Path, SpecimenKind] | None
) -> None:
    from labtree.perception.drilling.learning.fitting import learn_forces, learn_images
    from labtree.sim.drilling.rendering.trials import TRAINING, trial

    # Renders beside the user's images keep alive what those do not label: dust, glare and blood.
    trials = [trial(kind, TRAINING, job.seed, number) for number in job.track(count, f"Drilling {kind}")]
    pictures = [picture for each in trials for picture in each.pictures]
    recordings = [each.recording for each in trials]
    learn_images(
        list(filter(None, [pictures, own.pictures])), kind, job, start and weights_in(*start, "image")
    )
    learn_forces(
        list(filter(None, [recordings, own.recordings])), kind, job, start and weights_in(*start, "force")
    )
