"""Planning moves nothing, so a halt in the middle of it is an ordinary one, whatever is then found."""

import threading

import pytest

from labtree import events
from labtree.behaviours.tubes import planning
from labtree.planners.tubes import NoPlan, arrange
from labtree.planners.tubes.arm.grasps import NoGrasp
from labtree.planners.tubes.arm.motion import NoMotion
from labtree.planners.tubes.puzzle import Halted
from tests.tubes.support import TWO_STRAYS, assert_parked, grid, load, observe


@pytest.mark.parametrize(
    ("owner", "planner", "error"),
    [
        ("labtree.behaviours.tubes.order", "arrange", NoPlan("BUDGET_SPENT", "no plan")),
        (planning.__name__, "common_grasps", NoGrasp("no grasp", "source", ())),
        (f"{planning.__name__}.MotionPlanner", "transfer", NoMotion("no motion")),
    ],
)
def test_a_planner_that_fails_just_after_a_halt_is_no_emergency(monkeypatch, owner, planner, error):
    run = load()
    halts = run.events.subscribe([events.Halting])

    def fails_once_halted(*arguments, **options):
        run.cancel()
        while not halts.drain():
            threading.Event().wait(0.01)
        threading.Event().wait(0.05)
        raise error

    monkeypatch.setattr(f"{owner}.{planner}", fails_once_halted)
    outcome = observe(run)
    assert outcome.status == "cancelled", outcome.result.failure
    assert_parked(outcome)


@pytest.mark.parametrize("search", ["beam", "astar"])
def test_a_halt_ends_the_search(search):
    with pytest.raises(Halted):
        arrange(grid(TWO_STRAYS), [[1, 1, 1, 2, 2, 2, 3, 3, 3, 0]] * 5, search=search, is_halted=lambda: True)
