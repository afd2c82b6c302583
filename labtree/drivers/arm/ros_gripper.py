"""A parallel gripper, through control_msgs/GripperCommand on ROS 1 or ROS 2."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated, Literal

from labtree import Duration, Failure, Range
from labtree.drivers.arm.controller import Controller, Outcome
from labtree.drivers.arm.interfaces import Arm, ParallelGripper
from labtree.drivers.arm.joint_states import JointStates
from labtree.drivers.examinable import Examinable
from labtree.drivers.polling import Polling
from labtree.planners.tubes.arm.yumi import WIDEST_GAP, FingerName
from labtree.ros import Ros

NOISE = 0.0001
LOOK_EVERY = 0.02


class RosGripper(ParallelGripper, Examinable):
    """The gap is twice the position of `joint`, by default the finger of `arm`.

    `command` says which of the two the server takes as its position. Servers differ in what they call a
    success, so only the measured gap counts. `effort` is in newtons.
    """

    def __init__(
        self,
        ros: Ros,
        arm: Arm,
        action: str = "",
        fingers: FingerName = "sheet_metal",
        joint_states: str = "joint_states",
        joint: str = "",
        command: Literal["gap", "joint"] = "gap",
        effort: Annotated[float, Range(0.1, 20)] = 10.0,
        tolerance: Annotated[float, Range(0.0001, 0.005)] = 0.0005,
        timeout: Annotated[Duration, Range(0.01)] = 1.0,
        stop_time: Annotated[Duration, Range(0.01)] = 2.0,
    ) -> None:
        self.fingers = fingers
        self._joint = joint or f"gripper_{arm.side[0]}_joint"
        self._position_per_gap = 1.0 if command == "gap" else 0.5
        self._effort, self._tolerance, self._stop_time = effort, tolerance, stop_time
        self._states = JointStates(joint_states, [self._joint], timeout)
        self._controller = Controller(
            ros, action, "control_msgs/GripperCommand", self._states, NOISE, stop_time
        )
        self._pressed_at: float | None = None
        """The gap at which the fingers stalled, while they are still told to close."""

    def claim_key(self) -> str:
        return f"ros:{self._controller.action}"

    async def open(self) -> None:
        if not self._controller.action:
            raise Failure("CONNECTION_LOST", "no `action` is set. Give its GripperCommand action")
        await self._controller.open()

    async def examine(self) -> list[str]:
        await self.open()
        (position,) = self._states.latest.positions
        if -self._tolerance <= 2 * position <= WIDEST_GAP + self._tolerance:
            return []
        return [f"{self._joint} is at {position:g}, but a finger goes from 0 to {WIDEST_GAP / 2} m"]

    def emergency_stop(self) -> None:
        self._controller.emergency_stop()

    @property
    def gap(self) -> float:
        return max(0.0, 2 * float(self._states.latest.positions[0]))

    async def move_to(self, gap: float) -> None:
        if not 0 <= gap <= WIDEST_GAP:
            raise Failure("COMMAND_REFUSED", f"the gap must be from 0 to {WIDEST_GAP} m, not {gap}")
        with self._controller.working():
            await self._states.fresh()
            outcome = await self._drive(gap)
            if not await self._settle(outcome, lambda: abs(self.gap - gap) <= self._tolerance):
                where = f"the fingers are {1000 * self.gap:.1f} mm apart, not {1000 * gap:.1f} mm"
                raise Failure("GRIPPER_FAILED", ": ".join(filter(None, [where, outcome.message])))

    async def squeeze(self) -> float:
        with self._controller.working():
            await self._controller.rest()
            before = self.gap
            if self._pressed_at is not None and before <= self._pressed_at + self._tolerance:
                return before  # a new goal could be cancelled, which would slacken the grip
            outcome = await self._drive(0)
            is_stalled = outcome.code in ("", "GOAL_ABORTED") and outcome.result.get("stalled")
            await self._settle(
                outcome, lambda: is_stalled or self.gap <= max(before - self._tolerance, self._tolerance)
            )
            if outcome.code and not is_stalled:
                raise Failure("GRIPPER_FAILED", outcome.message)
            self._pressed_at = self.gap
            return self.gap

    async def reconnect(self) -> None:
        if self._controller.is_broken:
            self._pressed_at = None  # a server that was restarted has forgotten it
            await self._controller.reconnect()

    async def _drive(self, gap: float) -> Outcome:
        self._pressed_at = None
        command = {"position": gap * self._position_per_gap, "max_effort": self._effort}
        return await self._controller.perform({"command": command}, 0)

    async def _settle(self, outcome: Outcome, has_arrived: Callable[[], object]) -> bool:
        """A server with a wide tolerance reports success before the fingers have set off."""
        async for _ in Polling(LOOK_EVERY, 0 if outcome.code else self._stop_time):
            await self._controller.rest()
            if has_arrived():
                return True
        return False
