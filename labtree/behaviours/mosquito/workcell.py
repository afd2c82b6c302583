"""The positions that the robot has been taught, and the camera's calibration."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from labtree import Device, Range
from labtree.drivers.mosquito_vision import Pixel

Point = tuple[int, int]
Span = tuple[int, int]
Row = tuple[float, float, float]


class Workcell(Device):
    """Everything is in encoder counts, with `x` growing along the slot toward the blades and beyond.

    `pixels_to_counts` has a row for `x` and one for `y`, each applied to (column, row, 1). Without it,
    it is measured at start-up, and kept in `calibration_file` between runs. No point of that measurement
    may miss the fit by more than `calibration_tolerance`.
    """

    simulated = True  # it touches no hardware, on any rig

    def __init__(
        self,
        pick_x: Span,
        pick_y: Span,
        in_slot: Point,
        blades: Point,
        past_blades: Span,
        washer: Point,
        table_z: int,
        travel_z: int,
        nudge: int,
        pixels_to_counts: tuple[Row, Row] | None = None,
        calibration_file: Path | None = None,
        calibration_tolerance: Annotated[int, Range(1)] = 100,
    ) -> None:
        if travel_z <= table_z:
            raise ValueError(f"travel_z ({travel_z}) must be above table_z ({table_z})")
        self.pixels_to_counts = pixels_to_counts
        self.calibration_file = calibration_file
        self.calibration_tolerance = calibration_tolerance
        self.pick_x = pick_x
        self.pick_y = pick_y
        self.in_slot = in_slot
        self.blades = blades
        self.past_blades = past_blades
        self.washer = washer
        self.table_z = table_z
        self.travel_z = travel_z
        self.nudge = nudge
        self.seat: Point | None = None
        """Where the gripper stood when it last placed the mosquito that it holds."""

    def to_counts(self, pixel: Pixel) -> Point:
        if self.pixels_to_counts is None:
            raise RuntimeError(
                "the camera is not calibrated: run calibrate_camera, or give the workcell pixels_to_counts"
            )
        x, y = (round(a * pixel.column + b * pixel.row + c) for a, b, c in self.pixels_to_counts)
        return x, y

    def can_pick_at(self, x: int, y: int) -> bool:
        return self.pick_x[0] <= x <= self.pick_x[1] and self.pick_y[0] <= y <= self.pick_y[1]

    def can_seat_at(self, x: int, y: int) -> bool:
        """Whether a gripper here is clear of the blades, and near enough to lay a neck between them."""
        nearest, farthest = self.past_blades
        return nearest <= x - self.blades[0] <= farthest and abs(y - self.blades[1]) <= nearest
