"""A seeded search for a way round obstacles, by OMPL's RRT-Connect."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labtree.extras import require

State = NDArray[np.float64]

STEPS = 300
SHORTCUTS = 30
REACH = 0.1
"""Of one step, as a share of the space's diagonal."""

_ONE_AT_A_TIME = threading.Lock()  # OMPL has one seed for the whole process


def find_way(
    ends: tuple[State, State],
    bounds: tuple[State, State],
    is_free: Callable[[State, State], bool],
    seed: int,
    is_halted: Callable[[], bool],
) -> list[State] | None:
    """Corners from one end to the other, joined by lines that are free. It gives up after `STEPS`."""
    base, geometric, util = (require(f"ompl.{name}", "tubes") for name in ("base", "geometric", "util"))
    size = len(ends[0])

    def numbers(state: Any) -> State:
        return np.array([state[axis] for axis in range(size)])

    class Lines(base.MotionValidator):  # type: ignore[misc, name-defined]
        def checkMotion(self, start: Any, end: Any) -> bool:
            return not is_halted() and is_free(numbers(start), numbers(end))

    with _ONE_AT_A_TIME:
        level = util.getLogLevel()
        util.setLogLevel(util.LOG_NONE)  # it warns of every seed but the first
        try:
            util.RNG.setSeed(seed % (2**31 - 1) + 1)
            space, box = base.RealVectorStateSpace(size), base.RealVectorBounds(size)
            start, goal = space.allocState(), space.allocState()
            for axis in range(size):
                start[axis], goal[axis] = ends[0][axis], ends[1][axis]
                box.setLow(axis, min(bounds[0][axis], start[axis], goal[axis]))
                box.setHigh(axis, max(bounds[1][axis], start[axis], goal[axis]))
            space.setBounds(box)
            information = base.SpaceInformation(space)
            information.setStateValidityChecker(lambda state: is_free(numbers(state), numbers(state)))
            lines = Lines(information)
            information.setMotionValidator(lines)
            information.setup()
            problem = base.ProblemDefinition(information)
            problem.setStartAndGoalStates(start, goal)
            planner = geometric.RRTConnect(information)
            planner.setProblemDefinition(problem)
            planner.setRange(REACH * space.getMaximumExtent())
            steps = itertools.count()
            planner.solve(base.PlannerTerminationCondition(lambda: next(steps) > STEPS or is_halted()))
            if not problem.hasExactSolution():
                return None
            path = problem.getSolutionPath()
            geometric.PathSimplifier(information).reduceVertices(path, SHORTCUTS, SHORTCUTS, 1.0)
            return [numbers(path.getState(index)) for index in range(path.getStateCount())]
        finally:
            util.setLogLevel(level)
