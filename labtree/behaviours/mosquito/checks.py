"""Camera checks of each step. They are actions, not conditions, because each waits for a new frame."""

from __future__ import annotations

from labtree import Failure, action
from labtree.drivers.mosquito_vision import VISION_FAULTS, Check, MosquitoVision


@action(fails=["FAILED_PICK", *VISION_FAULTS])
async def confirm_picked(vision: MosquitoVision) -> None:
    """Check that the mosquito moved with the gripper."""
    if not await vision.judge(Check.MOVED_WITH_GRIPPER):
        raise Failure("FAILED_PICK", "the mosquito did not move with the gripper")


@action(fails=["FAILED_PLACE", *VISION_FAULTS])
async def confirm_placed(vision: MosquitoVision) -> None:
    """Check that the neck is between the blades."""
    if not await vision.judge(Check.NECK_BETWEEN_BLADES):
        raise Failure("FAILED_PLACE", "the neck is not between the blades")


@action(fails=["FAILED_DECAPITATE", *VISION_FAULTS])
async def confirm_head_off(vision: MosquitoVision) -> None:
    """Check that the head has come off."""
    if not await vision.judge(Check.HEAD_OFF):
        raise Failure("FAILED_DECAPITATE", "the head is still on")


@action(fails=["FAILED_SQUEEZE", *VISION_FAULTS])
async def confirm_gland_out(vision: MosquitoVision) -> None:
    """Check that the gland has come out of the neck."""
    if not await vision.judge(Check.GLAND_OUT):
        raise Failure("FAILED_SQUEEZE", "no gland has come out")


@action(fails=["FAILED_EXTRACT", *VISION_FAULTS])
async def confirm_gland_gone(vision: MosquitoVision) -> None:
    """Check that the gland has been washed away."""
    if not await vision.judge(Check.GLAND_GONE):
        raise Failure("FAILED_EXTRACT", "the gland is still at the neck")
