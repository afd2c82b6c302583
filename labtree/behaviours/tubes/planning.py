"""The three levels of planning. The backward updates between them are the tree's."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Annotated, get_args

from labtree import Context, Failure, Range, action, condition
from labtree.behaviours.tubes.board import Board, Findings
from labtree.behaviours.tubes.thinking import think
from labtree.planners.tubes import NoPlan
from labtree.planners.tubes.arm.grasps import NoGrasp, common_grasps
from labtree.planners.tubes.arm.model import Rack
from labtree.planners.tubes.arm.motion import MotionPlanner, NoMotion
from labtree.planners.tubes.arm.workspace import Move
from labtree.planners.tubes.moves import Reason, Transfer
from labtree.planners.tubes.planning import Search, move_away
from labtree.planners.tubes.puzzle import IsHalted

Lift = Annotated[float, Range(0.06, 0.4)]
"""In metres. The least takes a tube just out of its hole."""


@condition(fails=[])
def has_plan(board: Board) -> bool:
    """Whether there are moves left that have their motions, and that fit the racks as they are."""
    return board.next_motion() is not None


@action(fails=[])
def drop_plan(board: Board) -> None:
    """Forget the moves that are left. The weight map stays."""
    board.plan = []
    board.publish()


@action(fails=list(get_args(Reason)))
async def plan_moves(board: Board, search: Search = "beam") -> list[int]:
    """Task planning: find moves that the weight map allows, and give their numbers.

    They follow those moves of the last plan that already have their motions.
    """
    return await _extend(
        board,
        board.ready_moves(),
        lambda racks, is_halted: board.order.solve(racks, board.weight_map, search, is_halted),
    )


@condition(fails=[])
def has_suspect(board: Board) -> bool:
    """Whether a tube seems to have changed its type, and the fingers have not moved it since."""
    place = board.suspect
    return place is not None and board.racks[0].contents[place.row][place.column] != 0


@action(fails=list(get_args(Reason)))
async def plan_to_feel(board: Board, search: Search = "beam") -> list[int]:
    """Find moves that take that tube to any other hole, so that the fingers feel its width on the way."""
    if (suspect := board.suspect) is None:
        raise RuntimeError("no tube is in doubt: ask has_suspect first")
    return await _extend(
        board,
        [],
        lambda racks, is_halted: move_away(racks[0].contents, suspect, board.weight_map, search, is_halted),
    )


@action(fails=["NO_GRASP"])
async def find_grasps(board: Board, move: int) -> list[int]:
    """Grasp reasoning: give the numbers of the grasps that fit both holes of a move, the best first."""
    found = _findings(board, move)
    try:
        found.grasps = found.grasps or await think(lambda _: common_grasps(board.workspace, board.plan[move]))
    except NoGrasp as error:
        found.failed_ends, found.blockers = {error.at}, error.blockers
        raise Failure("NO_GRASP", str(error)) from None
    return list(range(len(found.grasps)))


@action(fails=["NO_MOTION"])
async def plan_motion(board: Board, context: Context, move: int, grasp: int, lift: Lift) -> None:
    """Motion planning: find the trajectories of a move with one of its grasps."""
    found = _findings(board, move)
    if (grasp, lift) not in found.motions:
        try:
            found.motions[grasp, lift] = await think(
                lambda is_halted: MotionPlanner(board.workspace, context.seed, is_halted).transfer(
                    board.plan[move], found.grasps[grasp], lift
                )
            )
        except NoMotion as error:
            found.failed_ends.add(error.at)
            raise Failure("NO_MOTION", f"{board.plan[move]}: {error}") from None
    found.chosen = found.motions[grasp, lift]


@action(fails=[])
def rule_out(board: Board, move: int) -> None:
    """Record a move in the weight map, with the end and the tubes that are to blame."""
    found, (racks, *ends) = _findings(board, move), board.plan[move]
    at = next(iter(found.failed_ends)) if len(found.failed_ends) == 1 else "both"
    board.weight_map.record([rack.contents for rack in racks], ends, at, found.blockers)
    board.publish()


def _findings(board: Board, move: int) -> Findings:
    return board.findings.setdefault(board.plan[move], Findings())


async def _extend(
    board: Board, plan: list[Move], solve: Callable[[tuple[Rack, ...], IsHalted], list[Transfer]]
) -> list[int]:
    kept, racks = len(plan), plan[-1].after() if plan else board.racks
    try:
        transfers = await think(partial(solve, racks))
    except NoPlan as error:
        raise Failure(error.code, error.message) from None
    for transfer in transfers:
        plan.append(Move(racks, *transfer))
        racks = plan[-1].after()
    board.plan = plan
    board.publish()
    return list(range(kept, len(plan)))
