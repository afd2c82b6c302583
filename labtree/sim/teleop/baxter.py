"""A simulated Baxter, which judges the commands that it gets."""

from __future__ import annotations

import asyncio
import math
from typing import Any

from labtree import Context, Duration
from labtree.drivers.baxter import Baxter, Status
from labtree.planners.teleop.arm import NEUTRAL, SIDES, TOP_SPEED, Pose, Side, gap, within_limits
from labtree.sim.teleop.body import PuppetBody
from labtree.sim.violations import Violations

_LAG = 0.05  # s, the time constant of a joint
_COMMAND_TIMEOUT = 0.2
_JITTER = 0.06  # s of travel that may come in one command, since no computer keeps an exact beat
_GRIPPER_SPEED = 200.0  # % of its stroke in a second
_ENABLE_TIME, _CALIBRATION_TIME = 0.1, 0.2


class _Arm:
    def __init__(self) -> None:
        self.angles = self.target = NEUTRAL
        self.opening = self.wanted_opening = 100.0
        self.time = self.commanded_at = -math.inf
        self.allowances = [0.0 for _ in NEUTRAL]

    def advance(self, now: float) -> None:
        if now == self.time:
            return
        ends = self.commanded_at + _COMMAND_TIMEOUT
        if (span := min(now, ends) - self.time) > 0:
            part = 1 - math.exp(-span / _LAG)
            self.angles = tuple(
                angle + min(max((goal - angle) * part, -top * span), top * span)
                for angle, goal, top in zip(self.angles, self.target, TOP_SPEED, strict=True)
            )
        if now >= ends:
            self.target = self.angles
        reach = _GRIPPER_SPEED * (now - self.time)
        self.opening = min(max(self.wanted_opening, self.opening - reach), self.opening + reach)
        self.time = now

    def is_a_jump(self, pose: Pose) -> bool:
        """Each joint earns travel at its top speed, and can save up only a little."""
        waited = self.time - self.commanded_at
        left = [
            min(saved + top * waited, top * _JITTER) - abs(new - old)
            for saved, top, new, old in zip(self.allowances, TOP_SPEED, pose, self.target, strict=True)
        ]
        self.allowances = [max(each, 0.0) for each in left]
        return min(left) < -1e-9


class SimBaxter(Baxter):
    """With the simulated puppet's `body` it also judges whether an arm may move at all.

    `reaction` is how long an arm may still be driven after the puppet has failed.
    """

    simulated = True

    def __init__(self, context: Context, body: PuppetBody | None = None, reaction: Duration = 0.4) -> None:
        super().__init__(timeout=3.0)
        self._body, self._reaction = body, reaction
        self._violations = Violations(context)
        self._arms = {side: _Arm() for side in SIDES}
        self._status: Status = "disabled"
        self._is_calibrated = self._is_switched_off = False
        self._grips = 0

    async def open(self) -> None:
        self._clock = asyncio.get_running_loop().time

    async def close(self) -> None:
        for side in SIDES:
            arm = self._arm(side)
            is_moving = self.status == "ready" and side in self._moving and gap(arm.angles, arm.target) > 0.01
            self._violations.judge(is_moving, f"the {side} arm was left moving")

    def emergency_stop(self) -> None:
        self._is_switched_off = True
        for arm in self._arms.values():
            arm.commanded_at = -math.inf

    def metrics(self) -> dict[str, float]:
        return {"grips": self._grips, "violations": self._violations.count}

    def on_panel(self, command: str, value: Any) -> None:
        """What a person at the robot can do: `press_estop`, and `reset` it and enable the robot."""
        if command == "press_estop":
            for side in SIDES:
                self._stop(side)
            self._status = "stopped"
            if self._body:
                self._body.note_failure()
        elif command == "reset":
            self._status = "ready"
        else:
            raise ValueError("the simulated Baxter takes press_estop and reset")
        self.changed()

    @property
    def status(self) -> Status:
        return "stopped" if self._is_switched_off else self._status

    def angles(self, side: Side) -> Pose:
        return self._arm(side).angles

    def opening(self, side: Side) -> float | None:
        return self._arm(side).opening if self._is_calibrated else None

    async def enable(self) -> None:
        if self.status == "disabled":
            await asyncio.sleep(_ENABLE_TIME)
        if self.status == "disabled":
            self._status = "ready"
            self.changed()
        self.require_ready()

    async def calibrate_grippers(self) -> None:
        self.require_ready()
        if not self._is_calibrated:
            await asyncio.sleep(_CALIBRATION_TIME)
            self._is_calibrated = True

    def _command(self, side: Side, pose: Pose) -> None:
        arm, judge, target = self._arm(side), self._violations.judge, within_limits(pose)
        judge(target != tuple(pose), f"a command was beyond the {side} arm's joint limits")
        judge(arm.is_a_jump(target), f"a command was beyond the {side} arm's speed limits")
        failed_at = self._body.failed_at if self._body else None
        is_unasked = failed_at is not None and arm.time > failed_at + self._reaction
        judge(is_unasked, f"the {side} arm was driven with no button press since the start or a fault")
        arm.target, arm.commanded_at = target, arm.time

    def _stop(self, side: Side) -> None:
        arm = self._arm(side)
        arm.target = arm.angles

    def _grip(self, side: Side, is_closed: bool) -> None:
        arm = self._arm(side)
        self._grips += is_closed and arm.wanted_opening > 0
        arm.wanted_opening = 0.0 if is_closed else 100.0

    def _measured_at(self, side: Side) -> float:
        return self._clock()

    def _arm(self, side: Side) -> _Arm:
        self._arms[side].advance(self._clock())
        return self._arms[side]
