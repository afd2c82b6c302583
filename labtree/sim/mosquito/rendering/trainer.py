"""`labtree train mosquito`."""

from __future__ import annotations

import math
from argparse import ArgumentParser

from labtree.extras import require
from labtree.perception.keypoints.coco import read_coco
from labtree.perception.keypoints.example import split
from labtree.perception.keypoints.scoring import score
from labtree.perception.mosquito import KEYPOINTS, LANDMARKS, PIXEL_SIZE, SHIPPED_WEIGHTS
from labtree.perception.mosquito_detector import MosquitoDetector
from labtree.perception.training import Job, Score, Trainer, positive
from labtree.sim.mosquito.rendering.samples import HELD_OUT, TRAINING, sample

RENDERS = 4_000
RENDERS_BESIDE_DATA = 1_000
HELD_OUT_SHARE = 4  # one more render for this many


class MosquitoTrainer(Trainer):
    """Find mosquitoes and judge each step. --data takes COCO keypoint files."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--pixel-size",
            type=positive(float),
            default=PIXEL_SIZE,
            metavar="UM",
            help="micrometres of table per pixel of your images (default: %(default)g)",
        )
        parser.add_argument(
            "--renders",
            type=positive(int),
            metavar="N",
            help=f"rendered images to train on (default: {RENDERS}, or {RENDERS_BESIDE_DATA} beside --data)",
        )

    def train(self, job: Job) -> list[Score]:
        pixel_size = job.options.pixel_size
        own, own_held_out = (
            split(read_coco(job.data, KEYPOINTS, pixel_size, PIXEL_SIZE)) if job.data else ([], [])
        )
        start = (job.weights or SHIPPED_WEIGHTS) if job.fine_tune else None
        if start:
            MosquitoDetector(start)  # refuses other weights before the long work
        require("torch", "train")
        require("onnx", "train")
        from labtree.perception.keypoints.learning import learn

        # Renders beside the user's images keep alive the keypoints that those do not label.
        count = job.options.renders or (RENDERS_BESIDE_DATA if job.data else RENDERS)
        renders = [sample(TRAINING, job.seed, number) for number in job.track(count, "Rendering")]
        learn([renders, own] if own else [renders], KEYPOINTS, job, start)

        detector = MosquitoDetector(job.out)
        numbers = job.track(math.ceil(count / HELD_OUT_SHARE), "Scoring")
        held_out = (sample(HELD_OUT, job.seed, number) for number in numbers)
        scores = score(detector, held_out, "renders", LANDMARKS)
        return scores + score(detector, own_held_out, "your images", LANDMARKS)
