"""The force network: an LSTM that reads the last turn in both directions."""

from __future__ import annotations

import torch
from torch import Tensor, nn
from torch.nn import functional

from labtree.planners.drilling.ring import AHEAD

WIDTH = 32
REACH = 6  # samples that the first layer sees at once
# The usual size of each input.
NEWTONS, STEP, FEED = 0.1, 30.0, 4.0


class ForceNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.front = nn.Conv1d(5, WIDTH, REACH)
        self.lstm = nn.LSTM(WIDTH, WIDTH, bidirectional=True)
        self.present = nn.Sequential(nn.Linear(2 * WIDTH, WIDTH), nn.ReLU(), nn.Linear(WIDTH, 1))
        self.coming = nn.Sequential(nn.Linear(3 * WIDTH, WIDTH), nn.ReLU(), nn.Linear(WIDTH, 1))

    def forward(self, window: Tensor) -> Tensor:
        """Windows of 7 by 320 samples → 80 levels for each."""
        passed, coming = self.read(window)
        return torch.cat([passed[:, -1:], coming], dim=1).clamp(0, 1)

    def read(self, window: Tensor) -> tuple[Tensor, Tensor]:
        """The level at each sample, from those up to it alone; and the 79 levels after the last."""
        features = self.front(functional.pad(_along_the_path(window), (REACH - 1, 0))).relu().permute(2, 0, 1)
        states, _ = self.lstm(features)
        passed = self.present(torch.cat([states[..., :WIDTH], features], dim=-1))
        # The window is one turn long, so its first samples were taken at the points that come next.
        last_turn = states[: AHEAD - 1]
        now = states[-1:, :, :WIDTH].expand(AHEAD - 1, -1, -1)
        coming = self.coming(torch.cat([last_turn, now], dim=-1))
        return passed[..., 0].T, coming[..., 0].T


def _along_the_path(window: Tensor) -> Tensor:
    """The same cut then looks the same anywhere on the circle, and at any height."""
    fx, fy, fz, x, y, z, feed = window.unbind(dim=1)
    radius = (x * x + y * y).sqrt() + 1
    forces = torch.stack([(x * fx + y * fy) / radius, (x * fy - y * fx) / radius, fz], dim=1) / NEWTONS
    climb = functional.pad(z[:, 1:] - z[:, :-1], (1, 0)) / STEP
    return torch.cat([forces, torch.stack([climb, feed / FEED], dim=1)], dim=1).clamp(-10, 10)
