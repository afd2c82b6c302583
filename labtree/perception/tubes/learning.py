"""The hole classifier, and its training."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import torch
from torch import nn

from labtree.perception.training import Job
from labtree.perception.training.export import load_onnx, save_onnx
from labtree.perception.training.loop import fit
from labtree.perception.tubes.features import LEVELS, RINGS, SIDE, Holes
from labtree.perception.tubes.reader import CLASSES, TYPES_KEY, is_known
from labtree.planners.tubes.geometry import TubeType

BATCH = 256
STEPS, FINE_TUNING_STEPS, LEARNING_RATE = 4_000, 1_500, 4e-3
SIMULATED_PER_OWN = 3


class HoleNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.from_above = nn.Sequential(
            nn.Conv2d(3, 16, 4, 2, 1), nn.ReLU(), nn.Conv2d(16, 24, 4, 2, 1), nn.ReLU(), nn.Flatten()
        )
        self.from_the_side = nn.Sequential(nn.Conv1d(RINGS, 16, 6, 2, 2), nn.ReLU(), nn.Flatten())
        joined = 24 * (SIDE // 4) ** 2 + 16 * (LEVELS // 2)
        self.verdict = nn.Sequential(nn.Linear(joined, 48), nn.ReLU(), nn.Linear(48, CLASSES))

    def forward(self, relief: torch.Tensor, profile: torch.Tensor) -> torch.Tensor:
        height = relief.float()
        # Whether there is a point, whether it is above the rack, and how high it is.
        layers = torch.stack([height.clamp(0, 1), (height / 4 - 4).clamp(0, 1), height / 40], 1)
        seen = [self.from_above(layers), self.from_the_side(profile.float().sqrt())]
        scores: torch.Tensor = self.verdict(torch.cat(seen, 1))
        return scores


def learn(
    simulated: Holes, own: Holes | None, tubes: Mapping[int, TubeType], job: Job, start: Path | None
) -> None:
    """Write `job.out`. The user's holes have a fixed share of each batch, however few they are."""
    torch.manual_seed(job.seed)
    rng = np.random.default_rng(job.seed)
    network = HoleNetwork()
    if start:
        load_onnx(network, start)
    unknown = torch.from_numpy(~is_known(tubes))
    own_share = BATCH // (SIMULATED_PER_OWN + 1) if own else 0
    shares = [(simulated, BATCH - own_share), *([(own, own_share)] if own else [])]

    def batch_loss() -> torch.Tensor:
        batch = Holes.joined(
            [holes.only(rng.integers(len(holes.kinds), size=size)) for holes, size in shares]
        )
        relief, profile, kinds = map(torch.from_numpy, batch)
        relief = relief.flip([axis for axis in (1, 2) if rng.random() < 0.5])
        return nn.functional.cross_entropy(network(relief, profile).masked_fill(unknown, -1e4), kinds)

    fit(network, batch_loss, job, steps=FINE_TUNING_STEPS if start else STEPS, learning_rate=LEARNING_RATE)
    inputs = {
        "relief": torch.from_numpy(simulated.relief[:2]),
        "profile": torch.from_numpy(simulated.profile[:2]),
    }
    types = json.dumps({kind: tube._asdict() for kind, tube in sorted(tubes.items())})
    save_onnx(network, inputs, job.out, free_axes={name: [0] for name in inputs}, metadata={TYPES_KEY: types})
