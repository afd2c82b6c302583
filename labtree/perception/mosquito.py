"""What the mosquito network finds.

A check is a keypoint too, seen only where and when the check holds. So one network answers every question,
shows where it found its evidence, and learns from plain keypoint labels.
"""

from pathlib import Path

LANDMARKS = ("mosquito", "proboscis", "neck", "gripper", "blades")
CHECKS = ("moved_with_gripper", "neck_between_blades", "head_off", "gland_out")
KEYPOINTS = LANDMARKS + CHECKS

PIXEL_SIZE = 50.0
"""The µm of table per pixel at which the network works. Other images are scaled to it."""
SHIPPED_WEIGHTS = Path(__file__).parent / "weights" / "mosquito.onnx"
