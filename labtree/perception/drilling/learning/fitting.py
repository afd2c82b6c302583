"""Trains each network and writes its weights. Every source gives an equal share of each batch."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

from labtree.perception.drilling.force import COLUMNS, HISTORY, with_lead_in
from labtree.perception.drilling.image import COMPLETION, DRILL, LAYERS, SIDE
from labtree.perception.drilling.learning.augmenting import cropped, turned
from labtree.perception.drilling.learning.examples import Picture, Recording
from labtree.perception.drilling.learning.force_network import ForceNetwork
from labtree.perception.drilling.learning.image_network import CIRCLE_SPREAD, ImageNetwork
from labtree.perception.drilling.readings import SpecimenKind
from labtree.perception.drilling.weights import PURPOSE_KEY, Sense, purpose, weights_in
from labtree.perception.training import Job
from labtree.perception.training.export import load_onnx, save_onnx
from labtree.perception.training.loop import fit
from labtree.planners.drilling.ring import AHEAD


class Schedule(NamedTuple):
    steps: int
    steps_from_weights: int
    rate: float


SCHEDULES = {"image": Schedule(3_000, 1_000, 6e-3), "force": Schedule(2_500, 1_500, 8e-3)}
PICTURES, WINDOWS = 8, 24  # in a batch


def learn_images(
    sources: Sequence[Sequence[Picture]], kind: SpecimenKind, job: Job, start: Path | None
) -> None:
    torch.manual_seed(job.seed)
    rng = np.random.default_rng(job.seed)
    network = ImageNetwork().to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def loss_on(source: Sequence[Picture]) -> Tensor:
        chosen = [source[index] for index in rng.integers(len(source), size=PICTURES // len(sources))]
        images, circles = _stacked(turned(picture, rng) for picture in chosen[::2])
        box_loss: Tensor = (network.find(images.permute(0, 3, 1, 2)) - circles).abs().mean() / CIRCLE_SPREAD
        crops, maps = _stacked(cropped(picture, rng) for picture in chosen)
        return 0.1 * box_loss + _map_loss(network.map(crops.permute(0, 3, 1, 2)), maps / 255)

    _fit(
        network,
        lambda: torch.stack([loss_on(source) for source in sources]).mean(),
        kind,
        "image",
        job,
        start,
    )
    _save(network, {"image": torch.zeros((1, SIDE, SIDE, 3), dtype=torch.uint8)}, kind, "image", job)


def learn_forces(
    sources: Sequence[Sequence[Recording]], kind: SpecimenKind, job: Job, start: Path | None
) -> None:
    torch.manual_seed(job.seed)
    rng = np.random.default_rng(job.seed)
    network = ForceNetwork()
    padded = [
        [Recording(with_lead_in(rows), np.pad(levels, (HISTORY - 1, 0))) for rows, levels in source]
        for source in sources
    ]

    def batch_loss() -> Tensor:
        windows, truths = [], []
        for source in padded:
            for index in rng.integers(len(source), size=WINDOWS // len(sources)):
                rows, levels = source[index]
                first = rng.integers(len(rows) - HISTORY - AHEAD + 2)
                windows.append(rows[first : first + HISTORY].T)
                truths.append(levels[first : first + HISTORY + AHEAD - 1])
        truth = torch.from_numpy(np.stack(truths))
        passed, coming = network.read(torch.from_numpy(np.stack(windows)))
        # Each sample with some history behind it teaches Δt = 0, not just the last.
        now = _level_error(passed[:, AHEAD:], truth[:, AHEAD:HISTORY])
        return now.mean() + 0.5 * _level_error(coming, truth[:, HISTORY:]).mean()

    _fit(network, batch_loss, kind, "force", job, start)
    _save(network, {"window": torch.zeros((1, len(COLUMNS), HISTORY))}, kind, "force", job)


def _fit(
    network: torch.nn.Module,
    batch_loss: Callable[[], Tensor],
    kind: SpecimenKind,
    sense: Sense,
    job: Job,
    start: Path | None,
) -> None:
    steps, steps_from_weights, rate = SCHEDULES[sense]
    if start:
        load_onnx(network, start)
        steps, rate = steps_from_weights, rate * 0.6
    fit(network, batch_loss, job, steps=steps, learning_rate=rate, label=f"Learning {kind} {sense}")


def _save(
    network: torch.nn.Module, inputs: dict[str, Tensor], kind: SpecimenKind, sense: Sense, job: Job
) -> None:
    with warnings.catch_warnings():
        # About an LSTM's batch size and checks of its input, neither of which this graph depends on.
        warnings.simplefilter("ignore", torch.jit.TracerWarning)  # type: ignore[attr-defined]
        warnings.simplefilter("ignore", UserWarning)
        save_onnx(
            network,
            inputs,
            weights_in(job.out, kind, sense),
            free_axes={"window": [0]} if sense == "force" else None,
            metadata={PURPOSE_KEY: purpose(kind, sense)},
        )


def _stacked(examples: Iterable[tuple[NDArray[Any], NDArray[Any]]]) -> list[Tensor]:
    return [torch.from_numpy(np.stack(part)).float() for part in zip(*examples, strict=True)]


def _map_loss(raw: Tensor, truth: Tensor) -> Tensor:
    """`truth` may lack the last layers."""
    level = truth[:, COMPLETION]
    weight = 1 + (level > 0.01) * 4 / (level + 0.4)  # the groove is a small part of the map
    completion = (weight * _level_error(raw[:, COMPLETION], level)).mean()
    others = functional.binary_cross_entropy_with_logits(raw[:, DRILL : truth.shape[1]], truth[:, DRILL:])
    return 3 * completion + others * len(LAYERS) / 2


def _level_error(answer: Tensor, truth: Tensor) -> Tensor:
    """Answers are clamped in use, so one below 0 is right for an untouched place."""
    answer = torch.where((truth <= 0) & (answer < 0), 0.0, answer)
    return functional.smooth_l1_loss(answer, truth, reduction="none", beta=0.02)
