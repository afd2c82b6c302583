"""One arm of a YuMi, through control_msgs/FollowJointTrajectory on ROS 1 or ROS 2."""

from __future__ import annotations

import asyncio
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

import numpy as np

from labtree import Duration, Failure, Range
from labtree.drivers.arm.controller import FIRST_CONTACT, Controller, Outcome
from labtree.drivers.arm.interfaces import Arm, Trajectory
from labtree.drivers.arm.joint_states import JointStates
from labtree.drivers.examinable import Examinable
from labtree.planners.tubes.arm.yumi import (
    HOME,
    JOINT_NUMBERS,
    LOWER,
    UPPER,
    Joints,
    Robot,
    Side,
    joint_names,
)
from labtree.ros import Ros

PATH_TOLERANCE_VIOLATED = -4
LEAD_IN = 0.05  # a controller drops a point that is due at once
HOLD_TIME, SETTLING_TIME = 0.2, 2.0
NOISE = 0.0005
IDLE_TOLERANCE, RESET_TOLERANCE = math.radians(3), math.radians(1)

Angle = Annotated[float, Range(0.0001, 1)]


@dataclass(frozen=True)
class ServiceCall:
    service: str
    type: str = "std_srvs/Trigger"
    request: dict[str, Any] = field(default_factory=dict)


class RosArm(Arm, Examinable):
    """`names` are its joints from the base to the wrist, which is ABB's 1, 2, 7, 3, 4, 5, 6.

    Plans take the other arm to be at home, so it must be, unless `idle_names` is empty. `reset` lists the
    services that restart the robot after an overload. `speed` scales every trajectory.
    """

    def __init__(
        self,
        ros: Ros,
        action: str = "",
        side: Side = "right",
        joint_states: str = "joint_states",
        names: list[str] | None = None,
        idle_names: list[str] | None = None,
        speed: Annotated[float, Range(0.05, 1)] = 1.0,
        tolerance: Angle = 0.002,
        path_tolerance: Angle = 0.1,
        reset: Sequence[ServiceCall] = (),
        timeout: Annotated[Duration, Range(0.01)] = 1.0,
        stop_time: Annotated[Duration, Range(0.01)] = 2.0,
    ) -> None:
        self.side, self._idle_side = side, Robot(side).idle_side
        self._names = joint_names(side) if names is None else names
        idle_names = joint_names(self._idle_side) if idle_names is None else idle_names
        _check_names("names", self._names)
        if idle_names:
            _check_names("idle_names", idle_names)
        self._ros, self._speed, self._resets = ros, speed, reset
        self._tolerance, self._path_tolerance = tolerance, path_tolerance
        self._states = JointStates(joint_states, self._names, timeout)
        self._idle = JointStates(joint_states, idle_names, timeout) if idle_names else None
        self._controller = Controller(
            ros, action, "control_msgs/FollowJointTrajectory", self._states, NOISE, stop_time
        )
        self._latched: tuple[str, str] | None = None

    def claim_key(self) -> str:
        return f"ros:{self._controller.action}"

    async def open(self) -> None:
        if not self._controller.action:
            raise Failure("CONNECTION_LOST", "no `action` is set. Give its FollowJointTrajectory action")
        await self._controller.open()
        if self._idle:
            await self._idle.open(self._ros)
            await self._idle.fresh(FIRST_CONTACT)

    async def examine(self) -> list[str]:
        await self.open()
        is_beyond = (self.joints < LOWER) | (self.joints > UPPER)
        problems = [
            f"{name} is at {math.degrees(angle):.0f}°, beyond the limits of joint {number}. "
            "Check the order of `names`, and that the topic is in radians"
            for name, number, angle, is_wrong in zip(
                self._names, JOINT_NUMBERS, self.joints, is_beyond, strict=True
            )
            if is_wrong
        ]
        return problems + list(filter(None, [await self._idle_flaw()]))

    def emergency_stop(self) -> None:
        self._controller.emergency_stop()

    @property
    def joints(self) -> Joints:
        return self._states.latest.positions.copy()

    async def follow(self, trajectory: Trajectory) -> None:
        with self._controller.working():
            if self._latched:
                raise Failure(*self._latched)
            if flaw := await self._idle_flaw() or trajectory.flaw(await self._states.fresh()):
                raise Failure("COMMAND_REFUSED", f"the arm refuses the trajectory: {flaw}")
            goal = self._goal(trajectory, self._path_tolerance)
            try:
                outcome = await self._controller.perform(goal, trajectory.duration / self._speed)
            except asyncio.CancelledError:
                if not self._controller.is_stopped:  # the cancel may have crossed an abort
                    self._latched = _complaint(await self._hold())
                raise
            self._latched = _complaint(outcome)
            await self._settle(outcome)
            if not self._latched and (miss := _off(self.joints, trajectory.positions[-1], self._tolerance)):
                self._latched = "ARM_FAILED", f"the controller reports arrival, but {miss}"
                await self._hold()
            if self._latched:
                raise Failure(*self._latched)

    async def reset(self) -> None:
        with self._controller.working():
            before = await self._controller.rest()
            if not self._latched:
                return
            await self._hold()  # the operator may have moved it by hand
            for call in self._resets:
                await self._call(call)
            if complaint := _complaint(await self._hold()):
                raise Failure(complaint[0], f"the arm is not ready again: {complaint[1]}")
            if miss := _off(self.joints, before, RESET_TOLERANCE):
                raise Failure("ARM_FAILED", f"the arm moved as it was reset: {miss}")
            self._latched = None

    async def reconnect(self) -> None:
        if self._controller.is_broken:
            await self._controller.reconnect()
            with self._controller.working():
                complaint = _complaint(await self._hold())
                self._latched = self._latched or complaint

    async def _settle(self, outcome: Outcome) -> None:
        """A halt has to wait for this, as an aborted trajectory may still be running."""
        is_abandoned = self._latched and outcome.code in ("", "GOAL_ABORTED")
        settling = asyncio.ensure_future(self._hold() if is_abandoned else self._controller.rest())
        try:
            await asyncio.shield(settling)
        except asyncio.CancelledError:
            await settling
            raise

    async def _hold(self) -> Outcome:
        """Make where the arm is its target.

        ROS 1's controller goes on with a trajectory that it has aborted, and would lunge after a restart.
        """
        here = (await self._states.fresh())[None]
        stay = Trajectory(np.array([HOLD_TIME * self._speed]), here, np.zeros_like(here))
        outcome = await self._controller.perform(self._goal(stay, -1), HOLD_TIME)  # -1 is no tolerance
        await self._controller.rest()
        return outcome

    async def _call(self, call: ServiceCall) -> None:
        self._controller.refuse_if_stopped()
        try:
            reply = await self._ros.call(call.service, call.type, call.request)
        except Failure as failure:
            raise Failure("ARM_FAILED", f"the arm was not reset: {failure.message}") from None
        if not reply.get("success", True):
            reason = reply.get("message") or "no reason given"
            raise Failure("ARM_FAILED", f"{call.service} refused to reset the arm: {reason}")

    def _goal(self, trajectory: Trajectory, path_tolerance: float) -> dict[str, Any]:
        times, velocities = trajectory.times / self._speed + LEAD_IN, trajectory.velocities * self._speed
        velocities[-1] = 0  # ROS 2's controller refuses even a rounding error here
        points = zip(times.tolist(), trajectory.positions.tolist(), velocities.tolist(), strict=True)
        return {
            "trajectory": {
                "joint_names": self._names,
                "points": [{"time_from_start": t, "positions": p, "velocities": v} for t, p, v in points],
            },
            "path_tolerance": [{"name": name, "position": path_tolerance} for name in self._names],
            "goal_time_tolerance": SETTLING_TIME,
        }

    async def _idle_flaw(self) -> str | None:
        if self._idle and (miss := _off(await self._idle.fresh(), HOME[self._idle_side], IDLE_TOLERANCE)):
            return f"the {self._idle_side} arm must rest at home, but its {miss}"
        return None


def _off(joints: Joints, target: Joints, tolerance: float) -> str | None:
    worst = int(np.abs(joints - target).argmax())
    if abs(joints[worst] - target[worst]) <= tolerance:
        return None
    actual, wanted = np.degrees([joints[worst], target[worst]])
    return f"joint {JOINT_NUMBERS[worst]} is at {actual:.1f}°, not {wanted:.1f}°"


def _complaint(outcome: Outcome) -> tuple[str, str] | None:
    """To the controller, an arm that its motion supervision has stopped is one that falls behind its path."""
    error = outcome.result.get("error_code", 0)
    if not outcome.code and not error:
        return None
    words = outcome.message or "the controller reports an error"
    details = outcome.result.get("error_string", "")
    words += f": {details}" * (details not in words) + f" (error code {error})" * bool(error)
    return "OVERLOAD" if error == PATH_TOLERANCE_VIOLATED else "ARM_FAILED", words


def _check_names(option: str, names: list[str]) -> None:
    if not len(names) == len(set(names)) == len(JOINT_NUMBERS):
        raise ValueError(f"`{option}` must list seven different joints")
    if any(names == sorted(joint_names(side)) for side in HOME):
        raise ValueError(f"`{option}` must go from the base to the wrist, and joint 7 is the third")
