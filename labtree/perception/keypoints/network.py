"""The torch network and its loss."""

from __future__ import annotations

import torch
from torch import Tensor, nn
from torch.nn import functional

from labtree.perception.keypoints.detector import STRIDE, cell_centres

# In pixels from a keypoint: a cell within the first must fire, and one beyond the second must not.
HIT_RADIUS = 4.5
MISS_RADIUS = 9.0
RARE = -5.0  # the logit to start from, since nearly all cells are empty


class KeypointNetwork(nn.Module):
    """A small U-Net, for images of any size that is a multiple of 16.

    From uint8 images × rows × columns × RGB it gives images × keypoints × 3 × cell rows × cell columns. The
    three are the logit that the keypoint is at this cell, and the way to it in cells, across and down.
    """

    def __init__(self, keypoints: int) -> None:
        super().__init__()
        self.down4 = nn.Sequential(_layer(3, 16, stride=2), _layer(16, 32, stride=2))
        self.down8 = nn.Sequential(_layer(32, 48, stride=2), _layer(48, 48))
        self.down16 = nn.Sequential(_layer(48, 64, stride=2), _layer(64, 64), _layer(64, 48))
        self.up8 = _layer(48, 32)
        self.up4 = _layer(32, 32)
        self.head = nn.Conv2d(32, 3 * keypoints, 1)
        assert self.head.bias is not None
        nn.init.normal_(self.head.weight, std=0.02)
        nn.init.constant_(self.head.bias[::3], RARE)

    def forward(self, images: Tensor) -> Tensor:
        fine = self.down4(images.permute(0, 3, 1, 2).float() / 64 - 2)
        middle = self.down8(fine)
        middle = self.up8(middle + functional.interpolate(self.down16(middle), scale_factor=2.0))
        maps = self.head(self.up4(fine + functional.interpolate(middle, scale_factor=2.0)))
        return torch.reshape(maps, (maps.shape[0], -1, 3, maps.shape[2], maps.shape[3]))


def _layer(inputs: int, outputs: int, stride: int = 1) -> nn.Module:
    convolution = nn.Conv2d(inputs, outputs, 3, stride, padding=1, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


def keypoint_loss(maps: Tensor, points: Tensor, known: Tensor) -> Tensor:
    """`points` is images × keypoints × instances × (column, row); an absent one lies far outside the image.

    `known` is images × keypoints, and false where the labels say nothing.
    """
    logits, column_offsets, row_offsets = maps.contiguous().unbind(2)
    across = points[..., 0, None, None] - torch.from_numpy(cell_centres(logits.shape[3]))
    down = points[..., 1, None, None] - torch.from_numpy(cell_centres(logits.shape[2]))[:, None]
    squared = across**2 + down**2
    hits = squared <= HIT_RADIUS**2
    image, keypoint, instance, row, column = hits.nonzero(as_tuple=True)
    cells = image, keypoint, row, column

    empty = (squared.amin(2) > MISS_RADIUS**2) & known[..., None, None]
    false_alarms = functional.softplus(logits) * empty
    # The detector takes the best cell, so the worst false alarm of each map counts for more.
    wrong = false_alarms.sum() + 2 * false_alarms.amax((2, 3)).sum()
    missed = functional.softplus(-logits[cells]).sum()
    off = (column_offsets[cells] - across[image, keypoint, instance, 0, column] / STRIDE).abs().sum()
    off += (row_offsets[cells] - down[image, keypoint, instance, row, 0] / STRIDE).abs().sum()
    return (wrong + 1.5 * missed + off) / (10 * len(maps))
