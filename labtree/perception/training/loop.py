"""The optimisation loop."""

from __future__ import annotations

import math
import os
from collections.abc import Callable

import torch

from labtree.perception.training.trainer import BadData, Job

WARM_UP = 0.05  # of the steps
MAX_GRADIENT = 5.0


def fit(
    network: torch.nn.Module,
    batch_loss: Callable[[], torch.Tensor],
    job: Job,
    *,
    steps: int,
    learning_rate: float,
    label: str = "Training",
) -> None:
    """Minimise `batch_loss`, which draws a new batch on each call. `job.steps` overrides `steps`."""
    total = job.steps or steps
    if "OMP_NUM_THREADS" not in os.environ:
        # Small networks gain little from more, and on a busy machine the threads stall each other.
        torch.set_num_threads(1)

    def rate(step: int) -> float:
        return min(1, (step + 1) / (WARM_UP * total)) * (1 + math.cos(math.pi * step / total)) / 2

    optimiser = torch.optim.AdamW(network.parameters(), learning_rate, weight_decay=0.02, fused=True)
    schedule = torch.optim.lr_scheduler.LambdaLR(optimiser, rate)
    network.train()
    for step in job.track(total, label):
        optimiser.zero_grad()
        loss = batch_loss()
        if not loss.isfinite():
            raise BadData(
                f"the loss is {loss.item()} at step {step + 1}: look for extreme values in the data"
            )
        torch.autograd.backward(loss)
        torch.nn.utils.clip_grad_norm_(network.parameters(), MAX_GRADIENT)
        optimiser.step()
        schedule.step()
    network.eval()
