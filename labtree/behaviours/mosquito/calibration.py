"""Start-up calibration: where the gripper is seen, against where its encoders say that it is."""

from __future__ import annotations

import math
from typing import Annotated, NamedTuple

from labtree import Context, Failure, Range, action, condition
from labtree.behaviours.mosquito.calibration_file import Matrix, read_matrix, write_matrix
from labtree.behaviours.mosquito.workcell import Point, Workcell
from labtree.drivers.mosquito_vision import VISION_FAULTS, Landmark, MosquitoVision, Pixel
from labtree.drivers.stage import STAGE_FAULTS, Stage

Lines = Annotated[int, Range(2, 20)]

MUST_AGREE = 5 / 6  # of the grid: litter or a mosquito may spoil a point or two


class Sighting(NamedTuple):
    counts: Point
    pixel: Pixel | None


@condition(code="NOT_CALIBRATED", fails=[])
def camera_is_calibrated(workcell: Workcell) -> bool:
    """Whether the rig gives the map from pixels to counts, or this run has found it."""
    return workcell.pixels_to_counts is not None


@action(fails=[])
def calibration_grid(workcell: Workcell, columns: Lines, rows: Lines) -> list[Point]:
    """Return points that cover the pick area. Rows alternate in direction, so that backlash shows."""
    xs, ys = _spread(*workcell.pick_x, columns), _spread(*workcell.pick_y, rows)
    return [(x, y) for row, y in enumerate(ys) for x in (xs[::-1] if row % 2 else xs)]


@action(fails=STAGE_FAULTS)
async def hover(stage: Stage, workcell: Workcell, at: Point) -> None:
    """Take the gripper to a point, and lower it to just above a mosquito, where parallax is small."""
    await stage.move_to(z=workcell.travel_z)
    await stage.move_to(*at)
    await stage.move_to(z=min(workcell.table_z + workcell.nudge, workcell.travel_z))


@action(fails=VISION_FAULTS)
async def sight_gripper(vision: MosquitoVision, stage: Stage) -> Sighting:
    """Return where the gripper is, and where it is seen, if it is."""
    x, y, _ = stage.position
    return Sighting((x, y), await vision.locate(Landmark.GRIPPER))


@action(fails=["BAD_CALIBRATION"])
def fit_camera(context: Context, workcell: Workcell, sightings: list[Sighting]) -> Matrix:
    """Return the map from pixels to counts, if nearly all sightings agree on it."""
    from labtree.perception.camera_fit import BadFit, fit_affine  # numpy would slow every start

    try:
        fit = fit_affine(
            *_seen(sightings), workcell.calibration_tolerance, math.ceil(MUST_AGREE * len(sightings))
        )
    except BadFit as reason:
        advice = "Check the focus, the lamp, and that the camera sees the whole pick area"
        raise Failure(
            "BAD_CALIBRATION", f"the gripper's images do not fit its encoders: {reason}. {advice}"
        ) from None
    context.log(
        f"camera calibrated: {fit.used} of {len(sightings)} points agree within {fit.worst:.0f} counts"
    )
    (a, b, c), (d, e, f) = fit.matrix.tolist()
    return (a, b, c), (d, e, f)


@action(fails=[])
def calibration_holds(
    context: Context, workcell: Workcell, matrix: Matrix, sightings: list[Sighting]
) -> bool:
    """Return whether a map explains new sightings. It takes three to prove it."""
    from labtree.perception.camera_fit import errors

    off = errors(matrix, *_seen(sightings))
    if len(off) < 3:
        context.log(f"the saved calibration cannot be checked: the gripper was seen at {len(off)} points")
        return False
    context.log(f"the saved calibration is up to {off.max():.0f} counts off")
    return bool(off.max() <= workcell.calibration_tolerance)


@action(fails=[])
def use_calibration(workcell: Workcell, matrix: Matrix) -> None:
    """Aim with this map from now on."""
    workcell.pixels_to_counts = matrix


@action(fails=["BAD_CALIBRATION_FILE"])
def load_calibration(workcell: Workcell) -> Matrix | None:
    """Return the map in the workcell's `calibration_file`, if one has been saved."""
    return read_matrix(workcell.calibration_file) if workcell.calibration_file else None


@action(fails=["BAD_CALIBRATION_FILE"])
def save_calibration(context: Context, workcell: Workcell, matrix: Matrix) -> None:
    """Write the map to the workcell's `calibration_file`, if it has one."""
    if workcell.calibration_file:
        write_matrix(workcell.calibration_file, matrix)
        context.log(f"calibration saved in {workcell.calibration_file}")


def _spread(first: int, last: int, count: int) -> list[int]:
    return [round(first + (last - first) * index / (count - 1)) for index in range(count)]


def _seen(sightings: list[Sighting]) -> tuple[list[Pixel], list[Point]]:
    return [pixel for _, pixel in sightings if pixel], [counts for counts, pixel in sightings if pixel]
