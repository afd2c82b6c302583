"""The simulated devices keep the promises of their interfaces."""

import asyncio

import pytest

from labtree import Failure
from tests.mosquito.support import run_script

MOTIONS = {
    "stage": lambda rig: (rig.world.machine.stage, rig.stage.move_to(x=14_000)),
    "turntable": lambda rig: (rig.world.machine.table, rig.turntable.turn_to(1)),
    "gripper": lambda rig: (rig.world.machine.jaws, rig.gripper.engage()),
    "cutter": lambda rig: (rig.world.machine.cutter, rig.cutter.engage()),
    "squeezer": lambda rig: (rig.world.machine.squeezer, rig.squeezer.engage()),
    "collector": lambda rig: (rig.world.machine.collector, rig.collector.engage()),
    "slot_cleaner": lambda rig: (rig.world.machine.slot_cleaner, rig.slot_cleaner.engage()),
}


async def code_of(call):
    with pytest.raises(Failure) as caught:
        await call
    return caught.value.code


async def halt(motion, after):
    task = asyncio.ensure_future(motion)
    await asyncio.sleep(after)
    task.cancel()
    with pytest.raises(asyncio.CancelledError):
        await task


@pytest.mark.parametrize("device", MOTIONS)
def test_a_halt_returns_at_rest_short_of_the_target(tmp_path, device):
    async def script(rig):
        drive, motion = MOTIONS[device](rig)
        origin, started = drive.position, rig.world.now()
        await halt(motion, after=0.1)
        assert rig.world.now() - started > 0.1, "braking takes time"
        assert not drive.moving
        halted_at = drive.position
        await asyncio.sleep(5)
        assert drive.position == halted_at
        await MOTIONS[device](rig)[1]
        assert origin < halted_at < drive.position

    run_script(tmp_path, script)


@pytest.mark.parametrize("device", MOTIONS)
def test_an_emergency_stop_freezes_a_motion_and_refuses_the_next(tmp_path, device):
    async def script(rig):
        drive, motion = MOTIONS[device](rig)
        task = asyncio.ensure_future(motion)
        await asyncio.sleep(0.1)
        stopped_at = drive.position
        getattr(rig, device).emergency_stop()
        assert await code_of(task) == "COMMAND_REFUSED"
        assert await code_of(MOTIONS[device](rig)[1]) == "COMMAND_REFUSED"
        assert drive.position == stopped_at

    run_script(tmp_path, script)


@pytest.mark.parametrize("device", MOTIONS)
def test_a_moving_device_refuses_a_second_command(tmp_path, device):
    async def script(rig):
        first = asyncio.ensure_future(MOTIONS[device](rig)[1])
        await asyncio.sleep(0.1)
        assert await code_of(MOTIONS[device](rig)[1]) == "COMMAND_REFUSED"
        await first

    run_script(tmp_path, script)


def test_the_stage_moves_only_the_given_axes_and_only_within_its_travel(tmp_path):
    async def script(rig):
        await rig.stage.move_to(1000, 2000, 3000)
        await rig.stage.move_to(y=-500)
        assert await code_of(rig.stage.move_to(z=-1)) == "LIMIT_SWITCH"
        assert rig.stage.position == (1000, -500, 3000)

    run_script(tmp_path, script)


def test_an_unfinished_homing_leaves_the_axes_unreferenced(tmp_path):
    async def script(rig):
        await rig.turntable.turn_to(1)
        await halt(rig.stage.home(), after=0.01)
        await halt(rig.turntable.home(), after=0.01)
        assert await code_of(rig.stage.move_to(x=1)) == "NOT_HOMED"
        assert await code_of(rig.turntable.turn_to(2)) == "NOT_HOMED"

    run_script(tmp_path, script)


def test_repeating_a_broken_off_turn_advances_one_slot_in_all(tmp_path):
    async def script(rig):
        await halt(rig.turntable.turn_to(1), after=0.4)
        await rig.turntable.turn_to(1)
        await rig.turntable.turn_to(1)
        assert rig.world.machine.table.position == 1

    run_script(tmp_path, script)
