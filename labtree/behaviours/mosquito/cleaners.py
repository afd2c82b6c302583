"""The two cleaning stations."""

from __future__ import annotations

from labtree import action
from labtree.behaviours.mosquito.dissector import STAGE_AND_TOOL_FAULTS
from labtree.behaviours.mosquito.stroke import engage
from labtree.behaviours.mosquito.workcell import Workcell
from labtree.drivers.actuator import ACTUATOR_FAULTS
from labtree.drivers.stage import Stage
from labtree.drivers.tools import Gripper, GripperCleaner, SlotCleaner


@action(fails=["FAILED_CLEAN", *ACTUATOR_FAULTS])
async def clean_slot(cleaner: SlotCleaner) -> None:
    """Lower the nozzle and flush the slot. The nozzle stays down."""
    await engage(cleaner, "FAILED_CLEAN")
    await cleaner.wash()


@action(fails=ACTUATOR_FAULTS)
async def raise_slot_cleaner(cleaner: SlotCleaner) -> None:
    """Lift the nozzle out of the slot. Safe to repeat."""
    await cleaner.retract()


@action(fails=STAGE_AND_TOOL_FAULTS)
async def clean_gripper(stage: Stage, gripper: Gripper, cleaner: GripperCleaner, workcell: Workcell) -> None:
    """Take the raised gripper to the washer, and rinse away what it holds. The jaws stay open."""
    await stage.move_to(*workcell.washer, workcell.travel_z)
    await gripper.retract()
    await cleaner.wash()
