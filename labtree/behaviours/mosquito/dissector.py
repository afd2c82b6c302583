"""The robot's station: approach, pick, place and decapitate."""

from __future__ import annotations

from labtree import Failure, action
from labtree.behaviours.mosquito.ledger import Ledger
from labtree.behaviours.mosquito.stroke import engage
from labtree.behaviours.mosquito.workcell import Point, Workcell
from labtree.drivers.actuator import ACTUATOR_FAULTS
from labtree.drivers.mosquito_vision import VISION_FAULTS, Landmark, MosquitoVision
from labtree.drivers.stage import STAGE_FAULTS, Stage
from labtree.drivers.tools import Cutter, Gripper

STAGE_AND_TOOL_FAULTS = tuple(dict.fromkeys(STAGE_FAULTS + ACTUATOR_FAULTS))


@action(fails=STAGE_FAULTS)
async def home_robot(stage: Stage) -> None:
    """Raise the gripper and find the stage's references."""
    await stage.home()


@action(fails=["FAILED_DETECT", *VISION_FAULTS])
async def find_mosquito(vision: MosquitoVision) -> None:
    """Look for a mosquito at the loading position."""
    if await vision.locate(Landmark.MOSQUITO) is None:
        raise Failure("FAILED_DETECT", "no mosquito is seen at the loading position")


@action(fails=["FAILED_VALIDATE", *VISION_FAULTS, *STAGE_FAULTS])
async def approach(vision: MosquitoVision, stage: Stage, workcell: Workcell) -> None:
    """Bring the raised gripper over the proboscis."""
    proboscis = await vision.locate(Landmark.PROBOSCIS)
    if proboscis is None:
        raise Failure("FAILED_VALIDATE", "no proboscis is seen")
    x, y = workcell.to_counts(proboscis)
    if not workcell.can_pick_at(x, y):
        raise Failure("FAILED_VALIDATE", f"the proboscis is seen at ({x}, {y}), outside the pick area")
    await stage.move_to(x, y, workcell.travel_z)


@action(fails=["FAILED_PICK", *STAGE_AND_TOOL_FAULTS])
async def pick(stage: Stage, gripper: Gripper, workcell: Workcell, ledger: Ledger) -> None:
    """Grip what is under the open jaws, and drag it a little so that a camera can tell if it follows."""
    ledger.count_try("dissector", "pick")
    workcell.seat = None
    await stage.move_to(z=workcell.table_z)
    await engage(gripper, "FAILED_PICK")
    await stage.move_to(x=stage.position.x + workcell.nudge)


@action(fails=STAGE_AND_TOOL_FAULTS)
async def let_go(stage: Stage, gripper: Gripper, workcell: Workcell) -> None:
    """Open the jaws and lift them off the mosquito."""
    await gripper.retract()
    await stage.move_to(z=workcell.travel_z)


@action(fails=STAGE_FAULTS)
async def drag_into_slot(stage: Stage, workcell: Workcell) -> None:
    """Drag the mosquito to the point in the slot, short of the blades, from which it is placed."""
    await stage.move_to(*workcell.in_slot, workcell.table_z)


@action(fails=["NO_NECK", *VISION_FAULTS])
async def find_neck(vision: MosquitoVision, stage: Stage, workcell: Workcell) -> Point:
    """Return the neck's offset from the gripper, in counts."""
    neck = await vision.locate(Landmark.NECK)
    if neck is None:
        raise Failure("NO_NECK", "no neck is seen")
    x, y = workcell.to_counts(neck)
    gripper = stage.position
    return x - gripper.x, y - gripper.y


@action(fails=STAGE_FAULTS)
async def jiggle(stage: Stage, workcell: Workcell) -> None:
    """Shift the mosquito back and forth in the slot, so that it lies differently."""
    x = stage.position.x
    await stage.move_to(x=x - workcell.nudge)
    await stage.move_to(x=x)


@action(fails=["FAILED_PLACE", *STAGE_FAULTS])
async def place(stage: Stage, workcell: Workcell, ledger: Ledger, neck: Point) -> None:
    """Draw the mosquito through the open blades until its neck, at this offset, is between them."""
    ledger.count_try("dissector", "place")
    x, y = workcell.blades[0] - neck[0], workcell.blades[1] - neck[1]
    if not workcell.can_seat_at(x, y):
        raise Failure("FAILED_PLACE", f"a neck at {neck} from the gripper cannot be placed safely")
    await stage.move_to(x, y, workcell.table_z)
    workcell.seat = x, y


@action(fails=["FAILED_DECAPITATE", *STAGE_AND_TOOL_FAULTS])
async def decapitate(cutter: Cutter, stage: Stage, workcell: Workcell, ledger: Ledger) -> None:
    """Cut, then draw the head away from the blades."""
    ledger.count_try("dissector", "decapitate")
    await engage(cutter, "FAILED_DECAPITATE")
    await cutter.retract()
    await stage.move_to(x=stage.position.x + workcell.nudge)


@action(fails=["FAILED_PLACE", *STAGE_AND_TOOL_FAULTS])
async def reseat(cutter: Cutter, stage: Stage, workcell: Workcell) -> None:
    """Lift the mosquito and lay it down where it was placed, to sink a body that rides above the blades."""
    if workcell.seat is None:
        raise Failure("FAILED_PLACE", "this mosquito has not been placed, so it has no seat to return to")
    await cutter.retract()
    await stage.move_to(*workcell.seat, workcell.table_z + workcell.nudge)
    await stage.move_to(z=workcell.table_z)


@action(fails=ACTUATOR_FAULTS)
async def open_blades(cutter: Cutter) -> None:
    """Open the cutter. Safe to repeat."""
    await cutter.retract()


@action(fails=STAGE_FAULTS)
async def raise_gripper(stage: Stage, workcell: Workcell) -> None:
    """Lift the gripper straight up to its travel height. Safe to repeat."""
    await stage.move_to(z=workcell.travel_z)
