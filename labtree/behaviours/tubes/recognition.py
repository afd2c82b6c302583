"""Looking at the racks."""

from __future__ import annotations

import asyncio

from labtree import Failure, action, condition
from labtree.behaviours.tubes.board import Board
from labtree.behaviours.tubes.survey import shift
from labtree.drivers.scanner import SCANNER_FAULTS, Scanner
from labtree.planners.tubes import Place
from labtree.planners.tubes.arm.model import Rack


@action(fails=[])
def start_looking(board: Board) -> None:
    """Forget the earlier scans."""
    board.start_survey()


@action(fails=["NO_RACK", *SCANNER_FAULTS])
async def scan(board: Board, scanner: Scanner) -> None:
    """Scan the table once, find the racks and read their holes."""
    cloud = await scanner.scan()
    seen = await asyncio.to_thread(board.reader.read, cloud, board.survey.poses())
    if len(seen) < board.order.racks_needed:
        needed = ("a rack", "two racks")[board.order.racks_needed - 1]
        raise Failure(
            "NO_RACK", f"this needs {needed} in full view, but the scan shows {len(seen) or 'none'}"
        )
    board.survey.add(seen)


@condition(fails=[])
def scans_agree(board: Board) -> bool:
    """Whether the scans since `start_looking` leave no hole in doubt."""
    return board.survey.racks() is not None


@action(fails=["UNCLEAR", "RACK_MOVED", "MISREAD"])
def confirm_racks(board: Board) -> None:
    """Believe the scans. Fail if they show anything that the plan did not count on."""
    old, new, doubted = board.racks, board.survey.racks(), set(board.doubted)
    if new is None:
        holes = ", ".join(map(str, board.survey.unsettled()[:5])) or "any hole"
        raise Failure("UNCLEAR", f"the scans do not agree on {holes}")
    board.believe(new if len(new) >= len(old) > 0 else board.order.numbered(new))
    if not old:
        return
    if len(new) != len(old):
        raise Failure("RACK_MOVED", "a rack has been brought or taken away")
    for place, before, now in _differences(old[:1], new):
        if before and now:
            board.suspect = place
    if moved := max(shift(before.pose, now.pose) for before, now in zip(old, new, strict=True)):
        raise Failure("RACK_MOVED", f"a rack has moved by {1000 * moved:.1f} mm")
    for place, before, now in _differences(old, new):
        if place not in doubted:
            raise Failure("MISREAD", f"{place} shows {_named(now)}, not {_named(before)}")


def _differences(old: tuple[Rack, ...], new: tuple[Rack, ...]) -> list[tuple[Place, int, int]]:
    return [
        (Place(number, row, column), before, now)
        for number, rack in enumerate(old)
        for row, kinds in enumerate(rack.contents)
        for column, before in enumerate(kinds)
        if (now := new[number].contents[row][column]) != before
    ]


def _named(kind: int) -> str:
    return f"type {kind}" if kind else "an empty hole"
