"""Moving the arm and the fingers. Each leaf refuses what would be unsafe, whatever the tree's order."""

from __future__ import annotations

import asyncio
import math
from collections.abc import Callable

import numpy as np

from labtree import Context, Failure, action, condition
from labtree.behaviours.tubes.board import Board
from labtree.behaviours.tubes.thinking import think
from labtree.drivers.arm import ARM_FAULTS, GRIPPER_FAULTS, Arm, ParallelGripper, Trajectory
from labtree.drivers.link import LINK_FAULTS
from labtree.drivers.pacing import Pacing
from labtree.planners.tubes.arm.grasps import Grasp
from labtree.planners.tubes.arm.motion import Motion, MotionPlanner, NoMotion
from labtree.planners.tubes.arm.trajectory import START_TOLERANCE
from labtree.planners.tubes.arm.workspace import Move
from labtree.planners.tubes.arm.yumi import HOME

NOTHING = 0.003
"""Fingers that are nearer than this hold no tube."""
WIDTH_TOLERANCE = 0.001
SEAT_TOLERANCE = 0.002
PUBLISH_EVERY = 0.1


@action(fails=["HAND_NOT_EMPTY", *GRIPPER_FAULTS])
async def confirm_hand_is_empty(board: Board, gripper: ParallelGripper) -> None:
    """Close the fingers, to feel for a tube that an earlier run left in them."""
    if (gap := await _squeeze(board, gripper)) >= NOTHING:
        raise Failure("HAND_NOT_EMPTY", f"the fingers hold something {1000 * gap:.0f} mm wide. Take it out")


@action(fails=["HAND_NOT_EMPTY", "NO_MOTION", *ARM_FAULTS])
async def withdraw(board: Board, arm: Arm, gripper: ParallelGripper, context: Context) -> None:
    """Raise the empty hand straight up from wherever it is, and go home, out of the scanner's view."""
    _require_empty_hand(board)
    board.publish_joints()
    joints, gap = arm.joints, gripper.gap
    if np.abs(joints - HOME[arm.side]).max() > START_TOLERANCE / 2:
        way = await _planned(board, context, lambda planner: planner.withdraw(joints, gap))
        await _follow(board, arm, way)


@action(fails=["HAND_NOT_EMPTY", "NO_PLAN", *GRIPPER_FAULTS])
async def open_fingers(board: Board, gripper: ParallelGripper) -> None:
    """Open them just enough for the next tube."""
    _require_empty_hand(board)
    if (motion := board.next_motion()) is None:
        raise Failure("NO_PLAN", "there is no plan for the racks as they are")
    await gripper.move_to(motion.grasp.opening)
    board.publish_gap()


@action(fails=ARM_FAULTS)
async def reach(board: Board, arm: Arm) -> None:
    """Go from home to above the next tube, and straight down around it."""
    motion = _next_motion(board)
    board.is_fresh, board.way_home = False, motion.leave
    await _follow(board, arm, motion.reach)


@action(fails=["MISREAD", *GRIPPER_FAULTS])
async def grip(board: Board, gripper: ParallelGripper) -> None:
    """Close the fingers. Their gap tells whether the tube is of the type that was seen."""
    move, grasp = board.plan[0], _next_motion(board).grasp
    board.in_hand = move, grasp
    board.doubted |= {move.source, move.destination}
    gap = await _squeeze(board, gripper)
    if abs(gap - grasp.width) > WIDTH_TOLERANCE:
        felt = "nothing" if gap < NOTHING else f"{1000 * gap:.1f} mm"
        raise Failure(
            "MISREAD",
            f"{move.source} should be {1000 * grasp.width:.1f} mm wide, but the fingers feel {felt}",
        )


@action(fails=ARM_FAULTS)
async def lift_tube(board: Board, arm: Arm) -> None:
    """Go straight up."""
    await _follow(board, arm, _next_motion(board).lift)


@action(fails=["SLIPPED", *GRIPPER_FAULTS])
async def confirm_grip(board: Board, gripper: ParallelGripper) -> None:
    """Squeeze again, and fail if the fingers meet."""
    if await _squeeze(board, gripper) < NOTHING:
        raise Failure("SLIPPED", "the tube is not between the fingers")


@action(fails=ARM_FAULTS)
async def carry(board: Board, arm: Arm) -> None:
    """Take the tube upright to its new hole, and straight down into it."""
    await _follow(board, arm, _next_motion(board).carry)


@condition(fails=[])
def may_hold_tube(board: Board) -> bool:
    """Whether the fingers have closed on a tube, and not been found empty since."""
    return board.in_hand is not None


@action(fails=["NO_MOTION", *ARM_FAULTS])
async def set_down(board: Board, arm: Arm, context: Context) -> None:
    """Seat the tube of a broken-off move: in its new hole if it is above that, and else in its old one.

    Even a tube that seems seated takes a motion: only its arrival proves that the joints are not stale.
    """
    (move, grasp), joints = _in_hand(board), arm.joints
    await _follow(
        board, arm, await _planned(board, context, lambda planner: planner.set_down(move, grasp, joints))
    )


@action(fails=["NOT_SEATED", *GRIPPER_FAULTS])
async def let_go(board: Board, arm: Arm, gripper: ParallelGripper) -> None:
    """Open the fingers, if the tube stands on the bottom of one of its two holes."""
    move, grasp = _in_hand(board)
    bottom = board.workspace.bare.hand(arm.joints)[0] - np.array([0, 0, grasp.hold.height])
    holes = [hole for hole in move[1:] if math.dist(bottom, move.bottom(hole)) < SEAT_TOLERANCE]
    if not holes:
        raise Failure("NOT_SEATED", "the tube would fall: it does not stand in a hole")
    await gripper.move_to(grasp.opening)
    board.in_hand = None
    board.publish_gap()
    if move.destination in holes:
        board.finish(move)


@action(fails=["HAND_NOT_EMPTY", *ARM_FAULTS])
async def leave(board: Board, arm: Arm) -> None:
    """Go straight up from the tube that was just placed, and home."""
    _require_empty_hand(board)
    if board.way_home is None:
        raise RuntimeError("no move has been begun: run reach first")
    await _follow(board, arm, board.way_home)


@condition(fails=[])
def needs_operator(arm: Arm) -> bool:
    """Whether a person must confirm before the arm is reset, as on every real robot."""
    return arm.needs_operator


@action(fails=ARM_FAULTS)
async def reset_arm(arm: Arm) -> None:
    """Clear a latched fault. The arm does not move."""
    await arm.reset()


@action(fails=LINK_FAULTS)
async def reconnect(arm: Arm, gripper: ParallelGripper) -> None:
    """Try once to restore the links to the arm and the gripper. A sound link is left alone."""
    await arm.reconnect()
    await gripper.reconnect()


def _next_motion(board: Board) -> Motion:
    if (motion := board.next_motion()) is None:
        raise RuntimeError("there is no plan for the racks as they are: run plan_moves and plan_motion first")
    return motion


def _in_hand(board: Board) -> tuple[Move, Grasp]:
    if board.in_hand is None:
        raise RuntimeError("the fingers hold no tube: run grip first, or ask may_hold_tube")
    return board.in_hand


def _require_empty_hand(board: Board) -> None:
    if board.in_hand:
        raise Failure("HAND_NOT_EMPTY", "the fingers may still hold a tube")


async def _squeeze(board: Board, gripper: ParallelGripper) -> float:
    gap = await gripper.squeeze()
    board.publish_gap()
    if gap < NOTHING:
        board.in_hand = None
    return gap


async def _planned(board: Board, context: Context, plan: Callable[[MotionPlanner], Trajectory]) -> Trajectory:
    try:
        return await think(lambda is_halted: plan(MotionPlanner(board.workspace, context.seed, is_halted)))
    except NoMotion as error:
        raise Failure("NO_MOTION", str(error)) from None


async def _follow(board: Board, arm: Arm, trajectory: Trajectory) -> None:
    async def publish() -> None:
        async for _ in Pacing(PUBLISH_EVERY):
            board.publish_joints()

    publishing = asyncio.create_task(publish())
    try:
        await arm.follow(trajectory)
    finally:
        publishing.cancel()
        board.publish_joints()
