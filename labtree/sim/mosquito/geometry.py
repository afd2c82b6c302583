"""The true dimensions of the bench, in stage counts of 1 µm.

`x` runs outward along the slot at the dissector, from the loading area to the blades. `z` is the height of
the gripper's tip above the table.
"""

from __future__ import annotations

from labtree.drivers.mosquito_vision import Pixel

Point = tuple[float, float]
Vector = tuple[float, float, float]

SLOTS = 72
EXTRACTOR_OFFSET = 6  # turns from the dissector
CLEANER_OFFSET = 12

HOME: Vector = (0, 0, 5_000)
TRAVEL = ((0, 30_000), (-10_000, 10_000), (0, 5_000))
CONTACT_HEIGHT = 200  # below this the jaws reach a mosquito that lies on the table
CLEAR_HEIGHT = 2_000  # above this the gripper is clear of the slot's walls and the blades

LOADING_POINT: Point = (6_000, 0)
LOADING_SCATTER = 1_000
SLOT_MOUTH_X = 12_000
BLADES_X = 16_000
BETWEEN_BLADES = ((BLADES_X - 500, BLADES_X + 500), (-2_000, 2_000), (0, CLEAR_HEIGHT))
WASH_POINT: Point = (22_000, 6_000)

GRIP_TOLERANCE = 300
NECK_TOLERANCE = 200
WASH_TOLERANCE = 1_000

COUNTS_PER_PIXEL = 50
IMAGE_CORNER: Point = (0, 5_000)


def to_pixel(point: Point) -> Pixel:
    """Where the overhead camera sees a point of the table."""
    left, top = IMAGE_CORNER
    return Pixel((point[0] - left) / COUNTS_PER_PIXEL, (top - point[1]) / COUNTS_PER_PIXEL)


def passes_between_blades(start: Vector, end: Vector) -> bool:
    """Whether any part of a straight path lies where the blades close."""
    enters, leaves = 0.0, 1.0
    for a, b, (low, high) in zip(start, end, BETWEEN_BLADES, strict=True):
        if max(a, b) < low or min(a, b) > high:
            return False
        if a != b:
            first, last = sorted(((low - a) / (b - a), (high - a) / (b - a)))
            enters, leaves = max(enters, first), min(leaves, last)
    return enters <= leaves
