"""The image network: one branch finds the drilling area, and the other maps what is inside it."""

from __future__ import annotations

import torch
from torch import Tensor, nn
from torch.nn import functional

from labtree.perception.drilling.image import BOX_PER_CIRCLE, COMPLETION, LAYERS, MAP_SIDE, RADII, SIDE

USUAL_CIRCLE = (0.5, 0.5, sum(RADII) / 2)
CIRCLE_SPREAD = 0.03


class ImageNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.finder = nn.Sequential(
            _layer(3, 16, 4),
            _layer(16, 16, 2),
            _layer(16, 32, 2),
            _layer(32, 32, 2),
            nn.Flatten(),
            nn.Linear(32 * (SIDE // 32) ** 2, 32),
            nn.ReLU(),
            nn.Linear(32, 3),
        )
        self.fine = nn.Sequential(_layer(3, 16, 2), _layer(16, 16))
        self.middle = nn.Sequential(_layer(16, 32, 2), _layer(32, 32))
        self.coarse = nn.Sequential(_layer(32, 32, 2), _layer(32, 32), _layer(32, 32))
        self.overall = nn.Conv2d(32, 32, 1)  # how a specimen looks elsewhere tells how to read one place
        self.rising = nn.Sequential(_layer(32, 32), nn.Conv2d(32, 16, 1))
        self.head = nn.Sequential(_layer(16, 16), nn.Conv2d(16, len(LAYERS), 1))

    def forward(self, image: Tensor) -> tuple[Tensor, Tensor]:
        """Bytes, by row, column and colour → the box and the maps."""
        image = image.permute(0, 3, 1, 2).float()
        circles = self.find(image)
        raw = functional.interpolate(self.map(_cropped(image, circles)), scale_factor=2.0, mode="bilinear")
        maps = torch.cat([raw[:, : COMPLETION + 1].clamp(0, 1), raw[:, COMPLETION + 1 :].sigmoid()], dim=1)
        half = BOX_PER_CIRCLE * circles[:, 2:]
        return torch.cat([circles[:, :2] - half, circles[:, :2] + half], dim=1), maps

    def find(self, image: Tensor) -> Tensor:
        circles: Tensor = image.new_tensor(USUAL_CIRCLE) + CIRCLE_SPREAD * self.finder(_normalised(image))
        return circles

    def map(self, crop: Tensor) -> Tensor:
        """At half the crop's size: the completion as it is, and the other layers as logits."""
        fine = self.fine(_normalised(crop))
        middle = self.middle(fine)
        coarse = self.coarse(middle)
        coarse = coarse + self.overall(coarse.mean(dim=(2, 3), keepdim=True))
        raw: Tensor = self.head(fine + _doubled(self.rising(middle + _doubled(coarse))))
        return raw


def _normalised(image: Tensor) -> Tensor:
    """Independent of the exposure."""
    return image * (3 / (image.mean(dim=(1, 2, 3), keepdim=True) + 1)) - 3


def _cropped(layers: Tensor, circles: Tensor) -> Tensor:
    """What is inside the box of each circle."""
    steps = (torch.arange(MAP_SIDE) + 0.5) * (2 / MAP_SIDE) - 1
    square = torch.stack([steps.expand(MAP_SIDE, -1), steps[:, None].expand(-1, MAP_SIDE)], dim=-1)
    circles = circles[:, None, None]
    grid = 2 * (circles[..., :2] + BOX_PER_CIRCLE * circles[..., 2:] * square) - 1
    return functional.grid_sample(layers, grid, padding_mode="border", align_corners=False)


def _layer(inputs: int, outputs: int, stride: int = 1) -> nn.Sequential:
    kernel = 3 if stride == 1 else stride + 2
    convolution = nn.Conv2d(inputs, outputs, kernel, stride, padding=1, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


def _doubled(features: Tensor) -> Tensor:
    doubled: Tensor = functional.interpolate(features, scale_factor=2.0)
    return doubled
