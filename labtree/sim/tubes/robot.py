"""The simulated arm and gripper."""

from __future__ import annotations

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from math import ceil

from labtree import Failure
from labtree.drivers.arm import Arm, ParallelGripper, Trajectory
from labtree.planners.tubes.arm.yumi import WIDEST_GAP, Joints
from labtree.sim.tubes.world import World

LONGEST_STEP = 0.05
BRAKING_TIME, RESET_TIME = 0.1, 2.0
FINGER_SPEED, FINGER_DELAY = 0.04, 0.1
GAP_NOISE = 0.0001


class _Part:
    """It does one thing at a time, and nothing after an emergency stop."""

    simulated = True

    def __init__(self, world: World) -> None:
        self._world = world
        self._is_busy = self._is_stopped = False

    def emergency_stop(self) -> None:
        self._is_stopped = True

    def _refuse_if_stopped(self) -> None:
        if self._is_stopped:
            raise Failure("COMMAND_REFUSED", "the emergency stop is on")

    @contextmanager
    def _working(self) -> Iterator[None]:
        self._refuse_if_stopped()
        if self._is_busy:
            raise Failure("COMMAND_REFUSED", "it is still moving")
        self._is_busy = True
        try:
            yield
        finally:
            self._is_busy = False


class SimArm(_Part, Arm):
    """With `needs_operator`, the tree asks before it resets an overload, as it does on a real robot."""

    def __init__(self, world: World, needs_operator: bool = False) -> None:
        super().__init__(world)
        self.side, self.needs_operator = world.robot.side, needs_operator
        self._overload: str | None = None

    @property
    def joints(self) -> Joints:
        return self._world.cell.joints.copy()

    async def follow(self, trajectory: Trajectory) -> None:
        with self._working():
            self._fail_if_overloaded()
            if flaw := trajectory.flaw(self.joints):
                raise Failure("COMMAND_REFUSED", f"the arm refuses the trajectory: {flaw}")
            try:
                await self._travel(trajectory)
            except asyncio.CancelledError:
                await self._world.sleep(BRAKING_TIME)
                raise

    async def reset(self) -> None:
        with self._working():
            await self._world.sleep(RESET_TIME)
            self._overload = None

    async def _travel(self, trajectory: Trajectory) -> None:
        clock, speedup = asyncio.get_running_loop().time, self._world.speedup
        began = clock()
        for time, joints in _points(trajectory):
            await asyncio.sleep(began + time / speedup - clock())
            self._refuse_if_stopped()
            self._overload = self._world.cell.move_arm(joints)
            self._fail_if_overloaded()

    def _fail_if_overloaded(self) -> None:
        if self._overload:
            raise Failure("OVERLOAD", f"the motion supervision stopped the arm: {self._overload}")


class SimGripper(_Part, ParallelGripper):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.fingers = world.robot.fingers
        self._error = 0.0

    @property
    def gap(self) -> float:
        return max(0.0, self._world.cell.gap + self._error)

    async def move_to(self, gap: float) -> None:
        if not 0 <= gap <= WIDEST_GAP:
            raise Failure("COMMAND_REFUSED", f"the gap must be from 0 to {WIDEST_GAP} m, not {gap}")
        await self._drive(gap)
        if self._world.cell.gap != gap:
            raise Failure("GRIPPER_FAILED", f"the fingers stalled {1000 * self.gap:.1f} mm apart")

    async def squeeze(self) -> float:
        await self._drive(0)
        return self.gap

    async def _drive(self, gap: float) -> None:
        with self._working():
            cell = self._world.cell
            way = 0 if cell.grip and gap < cell.gap else abs(gap - cell.gap)
            await self._world.sleep(FINGER_DELAY + way / FINGER_SPEED)
            self._refuse_if_stopped()
            cell.move_fingers(gap)
            self._error = float(self._world.luck.stream("gap").normal(0, GAP_NOISE))


def _points(trajectory: Trajectory) -> Iterator[tuple[float, Joints]]:
    """Its own points, and more between those that are far apart in time."""
    for (then, start), (now, end) in pairwise(
        zip(trajectory.times.tolist(), trajectory.positions, strict=True)
    ):
        count = ceil((now - then) / LONGEST_STEP)
        for step in range(1, count):
            yield then + (now - then) * step / count, start + (end - start) * step / count
        yield now, end
