"""The leaves that connect, configure and watch the puppet, and switch its motors."""

from __future__ import annotations

import asyncio
import math
from typing import Annotated

from labtree import Context, Duration, Failure, Range, action, condition
from labtree.behaviours.teleop.console import Console
from labtree.drivers.baxter import Baxter
from labtree.drivers.pacing import Pacing
from labtree.drivers.puppet import Puppet
from labtree.drivers.puppet.protocol import Mode
from labtree.drivers.puppet.readings import Readings, named
from labtree.planners.teleop.arm import Pose

DATA_FAULTS = ("CONNECTION_LOST", "STALE_DATA")

_BURST_TIME = 0.1


@action(fails=["NO_REPLY", *DATA_FAULTS])
async def connect_puppet(puppet: Puppet, within: Duration = 3.0) -> None:
    """Open the puppet's port anew if its link has failed, and wait for all its joints to report."""
    await puppet.connect(within)


@action(fails=DATA_FAULTS)
async def configure_puppet(puppet: Puppet) -> None:
    """Upload the twelve settings of each joint."""
    await puppet.configure()


@action(fails=DATA_FAULTS)
async def wait_for_encoders(puppet: Puppet, console: Console, context: Context) -> None:
    """Wait until all seven encoders work, and say which joints must still be turned."""
    try:
        while advice := _advice(puppet.readings):
            puppet.require_fresh_data()
            if advice != console.prompt:
                console.prompt = advice
                context.log(advice)
            await asyncio.sleep(_BURST_TIME / 4)
    finally:
        console.prompt = ""
    context.log("all seven encoders work")


def _advice(readings: Readings) -> str:
    advice = []
    if joints := readings.joints_that_are("Uncalibrated"):
        advice.append(f"turn {named(joints)} past the index")
    if joints := readings.joints_that_are("Disconnected"):
        advice.append(f"no encoder answers at {named(joints)}: check the wiring, and restart the puppet")
    return "; ".join(advice)


@condition(code="STALE_DATA", fails=DATA_FAULTS)
def data_is_fresh(puppet: Puppet) -> bool:
    """Whether every joint has kept reporting since the puppet was connected."""
    puppet.require_fresh_data()
    return True


@condition(code="ENCODER_FAULT", fails=[])
def encoders_work(puppet: Puppet) -> bool:
    """Whether all seven work, and none has failed since the puppet was connected."""
    return puppet.readings.encoders_work


@condition(code="PUPPET_HOLDS", fails=[])
def puppet_is_limp(puppet: Puppet) -> bool:
    """Whether its motors were last told to be off."""
    return puppet.mode == "limp"


@condition(fails=[])
def session_is_over(puppet: Puppet) -> bool:
    """Whether a script or a recording has come to its end. With a real puppet, Ctrl-C ends the session."""
    return puppet.session_is_over


@action(fails=[])
def forget_presses(console: Console) -> None:
    """Make sure that only a new press counts."""
    console.wishes.forget()
    console.setpoints.clear()


@action(fails=[])
async def wait_for_press(console: Console, button: Annotated[int, Range(1, 4)]) -> None:
    """Wait for one of the puppet's buttons to go down."""
    await console.take_press(button)


@action(fails=["OLD_PRESS"])
async def require_recent_press(
    console: Console, context: Context, buttons: list[int], within: Duration = 1.0
) -> None:
    """Fail unless one of these buttons has just been pressed. It is an action, so a pause holds it back."""
    last = max((console.wishes.last_taken.get(each, -math.inf) for each in buttons), default=-math.inf)
    if asyncio.get_running_loop().time() - last > within:
        context.emit("intervention", "a pause with a press in it")
        raise Failure("OLD_PRESS", f"the press was more than {within:g} s ago")


@action(fails=[])
async def wait_for_switch(console: Console, to: Mode, button: Annotated[int, Range(1, 4)] = 1) -> None:
    """Wait for the mode button, or for the panel or ROS to ask for that mode."""
    if await console.take_press(button, or_mode=to):
        console.wishes.ask_for(None)
        console.setpoints.clear()


@action(fails=[])
async def wait_for_remote_change(console: Console, context: Context) -> None:
    """Wait for the panel or ROS to change what the puppet's angles mean, or to let a held puppet drop."""
    change = asyncio.Event()
    with console.on_remote_change.calling(change.set):
        await change.wait()
    context.log("the puppet was changed from afar, so the arm needs a new press")


@action(fails=["ENCODER_FAULT", "COMMAND_REFUSED", *DATA_FAULTS])
async def hold_puppet(puppet: Puppet, baxter: Baxter, console: Console) -> None:
    """Keep the puppet aligned with Baxter's arm of its side, until it is made limp. A halt does that too."""

    def pose() -> Pose:
        return tuple(console.setpoints.get(*each) for each in enumerate(baxter.angles(puppet.side)))

    try:
        puppet.hold(pose())
        async for _ in Pacing(_BURST_TIME):  # again and again, since nothing tells of a lost frame
            if puppet.mode == "limp":
                return
            for joint, angle in enumerate(pose()):
                puppet.aim(joint, angle)
    finally:
        if puppet.mode == "hold":
            puppet.limp()


@action(fails=[])
def go_limp(puppet: Puppet) -> None:
    """Tell the puppet to switch its motors off."""
    puppet.limp()


@action(fails=["STILL_POWERED", *DATA_FAULTS])
async def confirm_limp(puppet: Puppet, within: Duration = 0.5) -> None:
    """Wait until the puppet reports 0 V on all its motors."""
    await puppet.confirm_limp(within)
