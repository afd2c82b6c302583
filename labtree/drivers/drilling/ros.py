"""The drill on a robot that takes Cartesian setpoints from a ROS topic, as CRTK's `servo_cp` does."""

from __future__ import annotations

import asyncio
import math
from typing import Annotated, Any

import numpy as np

from labtree import Duration, Failure, Range
from labtree.drivers.drilling.interfaces import Drill, Pose
from labtree.drivers.examinable import Examinable
from labtree.drivers.pacing import Pacing
from labtree.drivers.polling import Polling
from labtree.planners.drilling.ring import Floats
from labtree.ros import Ros

POSE = "geometry_msgs/PoseStamped"
FAILED = "FAILED_DRILL_MOVE"
UM_PER_METRE = 1e6
FRESH = 0.1  # seconds


class RosDrill(Drill, Examinable):
    """Both topics give the burr's tip in one frame, whose z is upward. The orientation is kept as found.

    Setpoints go out `rate` times a second, and move at up to `speed` µm/s. The drill has arrived within
    `tolerance` µm, and fails `lag` µm from its setpoint. `timeout` bounds each wait for the robot.
    """

    def __init__(
        self,
        ros: Ros,
        servo: str = "servo_cp",
        measured: str = "measured_cp",
        rate: Annotated[float, Range(30, 1000)] = 120.0,
        speed: Annotated[float, Range(1)] = 10_000.0,
        tolerance: Annotated[float, Range(0.1)] = 10.0,
        lag: Annotated[float, Range(1)] = 150.0,
        timeout: Annotated[Duration, Range(0.01)] = 2.0,
    ) -> None:
        self._ros, self._servo, self._measured = ros, servo, measured
        self._tick, self._timeout = 1 / rate, timeout
        self._speed, self._tolerance, self._lag = speed, tolerance, lag
        self._latest: Any = None
        self._heard_at = -math.inf
        self._pose = Pose(math.nan, math.nan, math.nan)
        self._frame: str | None = None
        self._orientation: Any = None
        self._setpoint: Floats | None = None
        """None while the robot is not ours to move, so that an operator can jog it."""
        self._gliding: asyncio.Task[None] | None = None
        self._refusal = ""

    def claim_key(self) -> str:
        return f"ROS topic {self._servo}"

    async def open(self) -> None:
        self._clock = asyncio.get_running_loop().time
        await self._ros.subscribe(self._measured, POSE, self._hear, qos="best_effort", depth=1)
        self._publisher = await self._ros.publisher(self._servo, POSE, depth=1, subscribers=1)
        await self._next_pose()

    async def examine(self) -> list[str]:
        await self.open()
        try:
            await self._await_rest()
        except Failure as failure:
            return [f"{failure.message}. Is another program driving it, or is `tolerance` below its noise?"]
        return []

    async def close(self) -> None:
        self._end_glide()

    async def reconnect(self) -> None:
        await self.stop()
        if not self._publisher.subscribers:
            raise Failure("CONNECTION_LOST", f"nothing listens to {self._servo}")

    def emergency_stop(self) -> None:
        """No further setpoint goes out. To cut the robot's power too, use the ROS device's stop messages."""
        self._refusal = "the emergency stop is on"

    @property
    def pose(self) -> Pose:
        return self._pose

    async def steer(self, poses: Floats, seconds: float) -> None:
        self._end_glide()
        way = np.vstack([await self._take_over(poses), poses])
        length = np.linalg.norm(np.diff(way, axis=0), axis=1).sum()
        if length > self._speed * seconds + self._lag:
            raise Failure(FAILED, f"a step of {length:.0f} µm in {seconds:.3f} s is too fast")
        self._gliding = asyncio.create_task(self._glide(way, seconds))

    async def move_to(self, pose: Pose, speed: float) -> None:
        self._end_glide()
        try:
            start = await self._take_over(np.array([pose]))
            steps = math.ceil(math.dist(start, pose) / (min(speed, self._speed) * self._tick))
            pacing = Pacing(self._tick)
            for setpoint in np.linspace(start, pose, max(steps, 1) + 1)[1:]:
                self._send(setpoint)
                await anext(pacing)
                await self._require_following()
            await self._await_arrival(pose)
        except asyncio.CancelledError:
            await self.stop()
            raise
        await self.stop()

    async def stop(self) -> None:
        self._end_glide()
        self._setpoint = None
        await self._await_rest()

    async def _take_over(self, poses: Floats) -> Floats:
        """The setpoint to go on from."""
        if not np.isfinite(poses).all():
            raise Failure(FAILED, f"{poses[-1].tolist()} is no pose")
        await self._require_following()
        if self._setpoint is None:
            self._setpoint, self._orientation = np.array(self._pose), self._latest["pose"]["orientation"]
        return self._setpoint

    async def _glide(self, way: Floats, seconds: float) -> None:
        """Goes by the clock, so it is as far as it should be when the next step takes over."""
        began, shares = self._clock(), np.linspace(0, 1, len(way))
        while True:
            share = min(1.0, (self._clock() - began + self._tick) / max(seconds, self._tick))
            self._send(np.array([np.interp(share, shares, axis) for axis in way.T]))
            if share == 1:
                return
            await asyncio.sleep(self._tick)

    def _end_glide(self) -> None:
        if self._gliding:
            self._gliding.cancel()
            self._gliding = None

    def _send(self, setpoint: Floats) -> None:
        if not self._refusal:
            self._setpoint = setpoint
            position = dict(zip("xyz", (setpoint / UM_PER_METRE).tolist(), strict=True))
            pose = {"position": position, "orientation": self._orientation}
            self._publisher.publish({"header": {"stamp": "now", "frame_id": self._frame}, "pose": pose})

    async def _require_following(self) -> None:
        if not self._refusal and self._clock() - self._heard_at > FRESH:
            await self._next_pose()
        if self._refusal:
            raise Failure("COMMAND_REFUSED", self._refusal)
        if self._setpoint is not None and (behind := math.dist(self._setpoint, self._pose)) > self._lag:
            await self._give_up(f"the drill is {behind:.0f} µm from its setpoint")

    async def _await_arrival(self, pose: Pose) -> None:
        async for _ in Polling(0, self._timeout):
            await self._next_pose()
            await self._require_following()
            if math.dist(self._pose, pose) <= self._tolerance:
                return
        await self._give_up(f"the drill stays {math.dist(self._pose, pose):.0f} µm from its target")

    async def _give_up(self, reason: str) -> None:
        self._send(np.array(self._pose))  # or it would leap when whatever holds it lets go
        await self.stop()
        raise Failure(FAILED, f"{reason}. Something may be in its way, or the robot is not enabled")

    async def _await_rest(self) -> None:
        before = await self._next_pose()
        async for _ in Polling(0, self._timeout):
            await asyncio.sleep(FRESH)
            if math.dist(before, before := await self._next_pose()) <= self._tolerance:
                return
        raise Failure("NO_REPLY", f"the drill does not come to rest in {self._timeout:g} s")

    async def _next_pose(self) -> Pose:
        latest = self._latest
        async for _ in Polling(0.002, self._timeout):
            if self._latest is not latest:
                return self._pose
        self._end_glide()
        raise Failure("NO_REPLY", f"{self._measured} gave no pose in {self._timeout:g} s")

    def _hear(self, message: Any) -> None:
        position, orientation = message["pose"]["position"], message["pose"]["orientation"]
        pose = Pose(*(UM_PER_METRE * position[axis] for axis in "xyz"))
        if not (np.isfinite(pose).all() and abs(math.hypot(*orientation.values()) - 1) < 0.01):
            return  # what a robot sends that does not know its pose
        frame = message["header"]["frame_id"]
        if self._frame not in (None, frame):
            self._refusal = f"{self._measured} changed from frame {self._frame!r} to {frame!r}"
            return
        self._frame, self._pose, self._latest, self._heard_at = frame, pose, message, self._clock()
