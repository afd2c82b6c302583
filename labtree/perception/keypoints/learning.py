"""Trains the keypoint network and writes its weights."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch

from labtree.perception.keypoints import crops
from labtree.perception.keypoints.detector import NAMES_KEY
from labtree.perception.keypoints.example import Example
from labtree.perception.keypoints.network import KeypointNetwork, keypoint_loss
from labtree.perception.training import Job
from labtree.perception.training.export import load_onnx, save_onnx
from labtree.perception.training.loop import fit

BATCH = 16
STEPS, LEARNING_RATE = 7_000, 5e-3
FINE_TUNING_STEPS, FINE_TUNING_RATE = 1_500, 1.5e-3


def learn(sources: Sequence[Sequence[Example]], names: Sequence[str], job: Job, start: Path | None) -> None:
    """Write `job.out`. Each source gives an equal share of every batch, however few examples it has."""
    torch.manual_seed(job.seed)
    rng = np.random.default_rng(job.seed)
    network = KeypointNetwork(len(names))
    if start:
        load_onnx(network, start)

    def batch_loss() -> torch.Tensor:
        share = BATCH // len(sources)
        examples = [source[index] for source in sources for index in rng.integers(len(source), size=share)]
        images, points, known = map(torch.from_numpy, crops.batch(examples, names, rng))
        return keypoint_loss(network(images), points, known)

    steps, rate = (FINE_TUNING_STEPS, FINE_TUNING_RATE) if start else (STEPS, LEARNING_RATE)
    fit(network, batch_loss, job, steps=steps, learning_rate=rate)
    image = torch.zeros((1, crops.SIZE, crops.SIZE, 3), dtype=torch.uint8)
    save_onnx(
        network, {"image": image}, job.out, free_axes={"image": [1, 2]}, metadata={NAMES_KEY: " ".join(names)}
    )
