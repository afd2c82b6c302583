"""The leaves that get Baxter ready, drive an arm and stop it."""

from __future__ import annotations

import asyncio
from typing import Annotated

from labtree import Context, Failure, Range, action, condition
from labtree.behaviours.teleop.console import Console
from labtree.behaviours.teleop.puppet import DATA_FAULTS
from labtree.drivers.baxter import Baxter
from labtree.drivers.pacing import Pacing
from labtree.drivers.puppet import Puppet
from labtree.planners.teleop.arm import Side, mirrored, within_limits
from labtree.planners.teleop.follower import Follower

_PERIOD = 0.01  # s, the beat of Baxter's own SDK


@action(fails=["BAXTER_NOT_READY"])
async def enable_baxter(baxter: Baxter) -> None:
    """Power Baxter's motors. It never resets the e-stop."""
    await baxter.enable()


@action(fails=["BAXTER_NOT_READY", "GRIPPER_FAULT"])
async def calibrate_grippers(baxter: Baxter) -> None:
    """Calibrate the grippers that are not, which closes and opens them once."""
    await baxter.calibrate_grippers()


@action(fails=[])
async def wait_for_baxter(baxter: Baxter, context: Context) -> None:
    """Wait until Baxter is ready, and say what a person must do for that."""
    said = None
    while trouble := baxter.trouble:
        if trouble != said:
            context.log(said := trouble)
        await asyncio.sleep(0.1)


@condition(code="BAXTER_NOT_READY", fails=[])
def baxter_is_ready(baxter: Baxter) -> bool:
    """Whether Baxter is heard from, enabled, and neither stopped nor in error."""
    return baxter.status == "ready"


@action(fails=["STILL_MOVING", "NO_REPLY"])
async def hold_arm(baxter: Baxter, arm: Side) -> None:
    """Have one of Baxter's arms stay where it is, and wait until it is at rest."""
    await baxter.hold(arm)


@action(fails=[])
async def stand_by(puppet: Puppet, console: Console, arm: Side) -> None:
    """Keep an arm that is switched on waiting until the puppet is limp."""
    switched = asyncio.Event()
    console.arms[arm] = "standing by"
    try:
        with puppet.on_mode.calling(lambda _: switched.set()):
            while puppet.mode != "limp":
                switched.clear()
                await switched.wait()
    finally:
        console.arms[arm] = "holding"


@action(fails=["ENCODER_FAULT", "BAXTER_NOT_READY", *DATA_FAULTS])
async def follow_puppet(
    puppet: Puppet,
    baxter: Baxter,
    console: Console,
    arm: Side,
    approach_speed: Annotated[float, Range(0.01, 1.5)] = 0.5,
    speed: Annotated[float, Range(0.01, 1)] = 0.8,
) -> None:
    """Bring an arm to the puppet's pose at `approach_speed` (rad/s), then follow it until halted.

    `speed` is a share of Baxter's speed limits. The arm of the other side mirrors the puppet.
    """
    drive = _Drive(puppet, baxter, console, arm, Follower(baxter.angles(arm), approach_speed, speed))
    console.arms[arm] = "approaching"
    try:
        with puppet.on_angles.calling(drive.step_if_sound):  # new angles do not wait for the next beat
            async for _ in Pacing(_PERIOD):
                drive.step()
    finally:
        baxter.stop(arm)
        console.arms[arm] = "holding"


class _Drive:
    def __init__(
        self, puppet: Puppet, baxter: Baxter, console: Console, arm: Side, follower: Follower
    ) -> None:
        self._puppet, self._baxter, self._console, self._arm = puppet, baxter, console, arm
        self._follower = follower
        self._clock = asyncio.get_running_loop().time
        self._last_step = self._clock()
        self._was_pulled = False  # so a gripper that was left closed keeps its grip until the trigger is used

    def step(self) -> None:
        """It checks for itself, so that no bad angle gets out in the moment before a guard trips."""
        puppet, baxter, arm, readings = self._puppet, self._baxter, self._arm, self._puppet.readings
        puppet.require_fresh_data()
        if not readings.encoders_work:
            raise Failure("ENCODER_FAULT", "one of the puppet's encoders does not work")
        now, measured = self._clock(), baxter.angles(arm)
        elapsed, self._last_step = now - self._last_step, now
        target = within_limits(readings.angles if arm == puppet.side else mirrored(readings.angles))
        baxter.command(arm, self._follower.step(target, measured, elapsed))
        if readings.is_trigger_pulled != self._was_pulled:
            self._was_pulled = readings.is_trigger_pulled
            baxter.grip(arm, self._was_pulled)
        self._console.arms[arm] = "engaged" if self._follower.has_caught_up else "approaching"
        if self._follower.has_caught_up:
            self._console.note_tracking(target, measured, elapsed)

    def step_if_sound(self) -> None:
        try:
            self.step()
        except Failure:
            return  # it stays, and the next beat raises it in the leaf
