"""The steps of a session, from waiting for the devices to letting go."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable, Iterable

from labtree import Duration, Failure, action
from labtree.behaviours.bilateral.teleoperator import Teleoperator
from labtree.drivers.bilateral.masters import Cue
from labtree.drivers.link import LINK_FAULTS
from labtree.drivers.pacing import Pacing
from labtree.drivers.polling import Polling

_STEP_FAULTS = ("POSE_STALE", "BASE_MOVED", "CONNECTION_LOST", "COMMAND_REFUSED")


@action(fails=["NO_POSES"])
async def wait_for_poses(teleop: Teleoperator, within: Duration = 10.0) -> None:
    """Wait until both masters, all four tools and the contact sensor report."""
    async for _ in Polling(0.02, within):
        missing = [f"the {name} tool gives no pose" for name in teleop.theatre.stale_tools()]
        try:
            teleop.readings()
        except Failure as failure:
            missing.append(failure.message)
        if not missing:
            return
    raise Failure("NO_POSES", "; ".join(missing))


@action(fails=["LINK_DOWN", *_STEP_FAULTS])
async def wait_for_link(teleop: Teleoperator, within: Duration = 30.0, steady: Duration = 0.2) -> None:
    """Trade messages, with no force or motion, until they have come promptly both ways for `steady`."""
    teleop.start(Cue.FREE)
    began = troubled = teleop.theatre.now()

    def is_steady() -> bool:
        nonlocal troubled
        now = teleop.theatre.now()
        if teleop.link_is_silent or teleop.link_is_late:
            troubled = now
            if now - began > within:
                raise Failure("LINK_DOWN", f"after {within:g} s, the link is still {_trouble(teleop)}")
        return now > troubled and now - troubled >= steady

    await _loop(teleop, is_steady)


@action(fails=_STEP_FAULTS)
async def refill_tanks(teleop: Teleoperator) -> None:
    """With the tools still, have the operator move the masters against a damper to fill both tanks."""
    console, patient = teleop.controller.console.tank, teleop.controller.patient.tank
    teleop.start(Cue.REFILL)
    await _loop(teleop, lambda: console.level >= teleop.settings.tank.available and not patient.asks)


@action(fails=_STEP_FAULTS)
def engage(teleop: Teleoperator, tanks: bool = True) -> None:
    """Couple each hand to its tool where they now are, so nothing jumps. `tanks` keeps that passive."""
    teleop.controller.tanks = tanks
    teleop.start(Cue.ENGAGED)


@action(fails=["NOT_ENGAGED", "LINK_LOST", *_STEP_FAULTS])
async def operate(teleop: Teleoperator) -> None:
    """Run the control loop until the operator finishes. However it ends, the forces are zeroed at once."""
    if teleop.cue is not Cue.ENGAGED:
        raise Failure("NOT_ENGAGED", "operate must follow engage")
    # Also without a guard, no force may outlast the link.
    await _loop(teleop, lambda: teleop.is_finished or teleop.link_is_silent)
    if not teleop.is_finished:
        raise Failure("LINK_LOST", "no message comes over the link")


@action(fails=["NO_REPLY", "CONNECTION_LOST"])
async def disengage(teleop: Teleoperator) -> None:
    """Zero the forces and freeze both arms, and wait until each device confirms it."""
    teleop.let_go()
    await _all_of([teleop.masters.release(), *(arm.freeze() for arm in teleop.theatre.arms)])


@action(fails=LINK_FAULTS)
async def reconnect(teleop: Teleoperator) -> None:
    """Try once to restore the connection to each device that has lost it."""
    await _all_of(device.reconnect() for device in (teleop.masters, *teleop.theatre.tools))


def _trouble(teleop: Teleoperator) -> str:
    if teleop.link_is_silent:
        return "silent"
    return f"too slow: a message took {teleop.link_delay:.3g} s, and `max_delay` is {teleop.max_delay:g} s"


async def _loop(teleop: Teleoperator, is_done: Callable[[], bool]) -> None:
    try:
        async for elapsed in Pacing(teleop.period):
            teleop.step(elapsed)
            if is_done():
                return
    finally:
        teleop.let_go()


async def _all_of(jobs: Iterable[Awaitable[None]]) -> None:
    """One device's failure must not keep another from being made safe."""
    for outcome in await asyncio.gather(*jobs, return_exceptions=True):
        if isinstance(outcome, BaseException):
            raise outcome
