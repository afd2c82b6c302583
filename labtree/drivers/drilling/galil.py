"""The drill on a Galil stage, with its spindle and air on the controller's outputs."""

from __future__ import annotations

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import numpy as np

from labtree import Duration, Failure, Range
from labtree.drivers.drilling.galil_axes import FAILED, TrackingAxes
from labtree.drivers.drilling.interfaces import DRILL_FAULTS, Air, Drill, Pose, Spindle, Switched
from labtree.drivers.examinable import Examinable
from labtree.drivers.galil import Axis, Galil
from labtree.drivers.galil.mechanism import GalilMechanism
from labtree.drivers.galil.options import Acceleration, Speed
from labtree.drivers.polling import Polling
from labtree.planners.drilling.ring import Floats

Port = Annotated[int, Range(1, 16)]

STRAIGHT = 5.0  # µm by which a step may cut a corner


class GalilDrill(GalilMechanism, Drill):
    """`counts_per_um` holds for all three axes, and z counts upward. `speed` is the highest, in counts/s.

    Steering fails once the drill is `lag` µm from where it was last sent.
    """

    _axes: TrackingAxes

    def __init__(
        self,
        galil: Galil,
        x: Axis,
        y: Axis,
        z: Axis,
        counts_per_um: Annotated[float, Range(0.1, 1000)],
        speed: Speed = 25_000,
        acceleration: Acceleration = 1_024_000,
        lag: Annotated[float, Range(1)] = 150.0,
        period: Annotated[Duration, Range(0.001, 0.1)] = 1 / 30,
    ) -> None:
        super().__init__(galil, TrackingAxes(galil, {"x": x, "y": y, "z": z}, speed, acceleration))
        self.period = period
        self._scale = counts_per_um
        self._lag = lag

    async def open(self) -> None:
        await self._axes.mark_frame()
        await super().open()

    async def reconnect(self) -> None:
        await super().reconnect()
        await self.stop()

    @property
    def pose(self) -> Pose:
        return Pose(*(counts / self._scale for counts in self._axes.positions.values()))

    async def steer(self, poses: Floats, seconds: float) -> None:
        targets = [self._counts(pose) for pose in poses]
        if _is_straight(np.array(self.pose), poses):
            targets = targets[-1:]
        with _as_drill_faults():
            for number, target in enumerate(targets):
                if number:
                    await asyncio.sleep(seconds / len(targets))
                await self._axes.track(target, seconds / len(targets), self._lag * self._scale)

    async def move_to(self, pose: Pose, speed: float) -> None:
        with _as_drill_faults():
            await self._axes.go(self._counts(np.array(pose)), speed * self._scale)

    async def stop(self) -> None:
        await self._axes.rest()

    def _counts(self, pose: Floats) -> dict[str, int]:
        if not np.isfinite(pose).all():
            raise Failure(FAILED, f"{pose.tolist()} is no pose")
        return {name: round(um * self._scale) for name, um in zip("xyz", pose.tolist(), strict=True)}


def _is_straight(start: Floats, poses: Floats) -> bool:
    way, offsets = poses[-1] - start, poses - start
    along = np.clip(offsets @ way / max(way @ way, 1e-9), 0, 1)
    return bool(np.linalg.norm(offsets - along[:, None] * way, axis=1).max() <= STRAIGHT)


@contextmanager
def _as_drill_faults() -> Iterator[None]:
    try:
        yield
    except Failure as failure:
        if failure.code in DRILL_FAULTS:
            raise
        raise Failure(FAILED, failure.message) from None


class _GalilSwitched(Switched, Examinable):
    def __init__(
        self,
        galil: Galil,
        output: Port,
        feedback: Port | None = None,
        takes: Duration = 1.0,
        timeout: Duration = 5.0,
    ) -> None:
        try:
            galil.claim(f"output {output}")
        except ValueError:
            raise ValueError(f"output {output} of the controller is used twice in the rig") from None
        self._galil, self._output, self._feedback = galil, output, feedback
        self._takes, self._timeout = takes, timeout
        self._is_on = self._may_be_on = False

    async def open(self) -> None:
        self._is_on = await self._galil.read(f"@OUT[{self._output}]") == [1]
        await self.switch(False)  # a run that was killed leaves it on

    async def examine(self) -> list[str]:
        if await self._galil.read(f"@OUT[{self._output}]") == [1]:
            return [f"output {self._output} is on. A run switches it off as it starts"]
        if self._feedback and await self._galil.read_input(self._feedback):
            return [f"input {self._feedback} says that it runs, though its output is off. Check the wiring"]
        return []

    async def close(self) -> None:
        if self._may_be_on:
            await self.reconnect()
            await self.switch(False)

    async def reconnect(self) -> None:
        await self._galil.reconnect()

    def emergency_stop(self) -> None:
        self._galil.emergency_stop()

    @property
    def is_on(self) -> bool:
        return self._is_on

    async def switch(self, on: bool) -> None:
        # Also after a switch that was halted halfway, or a controller that restarted, it needs its time.
        is_settled = on == self._is_on == self._may_be_on
        if on:
            is_settled &= await self._galil.read(f"@OUT[{self._output}]") == [1]
            self._may_be_on = True
        await self._galil.set_output(self._output, on)
        if self._feedback:
            await self._await_feedback(self._feedback, on)
        if not is_settled:
            await asyncio.sleep(self._takes)
        if on:
            self._galil.require_not_stopped()
        self._is_on = self._may_be_on = on

    async def _await_feedback(self, feedback: int, on: bool) -> None:
        async for _ in Polling(self._galil.poll, self._timeout):
            if await self._galil.read_input(feedback) == on:
                return
        await self._galil.set_output(self._output, False)
        what = "does not start" if on else "still runs"
        raise Failure("NO_REPLY", f"input {feedback} says that the device on output {self._output} {what}")


class GalilSpindle(_GalilSwitched, Spindle):
    """Runs while `output` is set, and `takes` so long to run up or down.

    `feedback` is an input that reads 1 while it turns, and must agree within `timeout`.
    """


class GalilAir(_GalilSwitched, Air):
    """A valve that is open while `output` is set. The other options are those of `GalilSpindle`."""
