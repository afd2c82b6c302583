"""The leaves that ask for poses, measure at each, and fit."""

from __future__ import annotations

from typing import Annotated, Literal

import numpy as np

from labtree import Context, Failure, Range, action, condition
from labtree.behaviours.bilateral.calibration.calibrations import Calibrations, Part
from labtree.behaviours.bilateral.calibration.steps import BaseStep
from labtree.drivers.bilateral.endoscope import ENDOSCOPE_FAULTS
from labtree.drivers.bilateral.technician import PlaceBoard, RemoveBoard, Request, Technician
from labtree.perception.bilateral.calibration import ARMS, ECM

Chore = Request | Literal["place_board", "remove_board"]

_CHORES = {"place_board": PlaceBoard(), "remove_board": RemoveBoard()}
_FEWEST_FOR_A_SEAT = 2


@condition(code="NO_TECHNICIAN", fails=[])
def rig_has_technician(technician: Technician | None = None) -> bool:
    """Whether a device carries out the requests, in place of a person."""
    return technician is not None


@action(fails=[])
async def instruct_technician(chore: Chore, technician: Technician | None = None) -> None:
    """Have the rig's technician take up a pose, or place or remove the board."""
    if technician is None:
        raise ValueError("the rig has no technician: ask the operator instead")
    await technician.carry_out(_request(chore))


@action(fails=[])
def put_in_words(chore: Chore) -> str:
    """Return the instruction for a person."""
    return str(_request(chore))


@action(fails=["NO_REPLY"])
async def find_unmeasured_bases(calibration: Calibrations) -> list[str]:
    """Return the arms whose base has not been measured, or has moved since."""
    return await calibration.unmeasured()


@action(fails=[])
def plan_poses(calibration: Calibrations, part: Part, count: Annotated[int, Range(1, 100)]) -> list[Request]:
    """Return so many further poses for that part of the calibration."""
    return list(calibration.step(part).plan(count))


@action(fails=["NOT_SEEN", "NOT_STILL", "NO_CALIBRATION", *ENDOSCOPE_FAULTS])
async def record_pose(calibration: Calibrations, part: Part, pose: Request) -> None:
    """Measure at a pose that has been taken up."""
    step = calibration.step(part)
    step.samples.append(await step.take(pose))


@action(fails=["BAD_POSES", "FEW_POSES", "WRONG_SCALE", "NO_CALIBRATION"])
async def fit_poses(context: Context, calibration: Calibrations, part: Part) -> None:
    """Fit that part, and check the residuals and the uncertainty. `BAD_POSES` has their numbers as data."""
    context.log(await calibration.step(part).fit())


@action(fails=[])
def discard_poses(calibration: Calibrations, part: Part, numbers: list[int] | None) -> list[Request]:
    """Forget the poses with these numbers, and return them to be taken up again."""
    samples = calibration.step(part).samples
    return [samples.pop(number).request for number in sorted(set(numbers or ()), reverse=True)][::-1]


@action(fails=[])
def choose_witness(moved: list[str]) -> str | None:
    """Return an arm that has not moved, if there is one. The endoscope measures best."""
    return next((arm for arm in (ECM, *ARMS) if arm not in moved), None)


@action(fails=["BOARD_MISPLACED"])
def confirm_board_seat(calibration: Calibrations, witness: Part) -> None:
    """Check by the witness's poses, which are then forgotten, that the board lies where it lay before."""
    step = calibration.step(witness)
    if not isinstance(step, BaseStep):
        raise ValueError(f"the witness must be an arm, but it is '{witness}'")
    try:
        if len(step.samples) < _FEWEST_FOR_A_SEAT:
            raise Failure("BOARD_MISPLACED", f"'{witness}' cannot find the board")
        millimetres = 1000 * float(np.median(step.misses()))
        if not millimetres <= calibration.tolerances.seat_mm:
            raise Failure(
                "BOARD_MISPLACED", f"to '{witness}', the board is {millimetres:.1f} mm from its seat"
            )
    finally:
        step.samples.clear()


def _request(chore: Chore) -> Request:
    return chore if isinstance(chore, Request) else _CHORES[chore]
