"""The UDP and Socket.IO drivers against emulators that misbehave."""

import asyncio
import math

import pytest

import labtree
from labtree import Failure
from labtree.drivers.bilateral.masters import Cue
from labtree.planners.bilateral.vectors import ZERO, plus
from tests.bilateral.support import stage, until

RIG = "bilateral-emulated"


def test_a_session_over_sockets_survives_a_cut_connection_and_bad_packets(tmp_path):
    async def scenario(devices):
        body, limb, teleop = devices.world.arms[0], devices.world.operator.limbs[0], devices.teleop

        async def lift_the_tool():
            """The hand leads on until the tool has followed: a script would run out on a busy computer."""
            await until(lambda: teleop.cue is Cue.ENGAGED)
            height = body.tip[2]

            def has_risen():
                limb.intent = limb.start = limb.goal = plus(limb.position, (0, 0, 0.005))
                return body.tip[2] > height + 0.002

            await until(has_risen)

        for emulator in (devices.console_emulator, devices.left_emulator):
            emulator.inject("replay")
            emulator.inject("garble")
        await lift_the_tool()
        devices.left_emulator.inject("drop")
        await until(lambda: teleop.cue is Cue.FREE)
        await lift_the_tool()

    session = stage(tmp_path, scenario, {"world.script": [{"time": 3600}]}, RIG, beside="session")
    assert session.outcome == "success"
    assert set(session.interruptions) - {"TANK_EMPTY"} == {"CONNECTION_LOST"}  # stalls may cost energy
    assert session.metrics["packets_dropped"] > 10


def test_commands_that_come_late_are_not_obeyed(tmp_path):
    async def scenario(devices):
        devices.world.watchdog, tip = 0.05, devices.world.arms[0].tip
        emulators = devices.console_emulator, devices.left_emulator
        for emulator in emulators:
            emulator.inject("late")
        devices.left.servo(plus(devices.left.pose().tip, (0.003, 0, 0)), 0, 0)
        devices.masters.apply([(1, 0, 0), ZERO], Cue.ENGAGED)
        await asyncio.sleep(0.1)
        for emulator in emulators:
            emulator.heal()
        await until(lambda: all(emulator.late_commands for emulator in emulators))
        await devices.left.next_pose()
        assert (devices.world.arms[0].tip, devices.world.operator.limbs[0].position) == (tip, ZERO)

    stage(tmp_path, scenario, {"console_emulator.outage": 3600, "left_emulator.outage": 3600}, RIG)


def test_set_points_do_not_queue_up_behind_a_slow_arm(tmp_path):
    async def scenario(devices):
        body, obeyed, drive = devices.world.arms[0], [], devices.world.drive_arm
        devices.world.drive_arm = lambda *command: (obeyed.append(command), drive(*command))
        start, loop = devices.left.pose().tip, asyncio.get_running_loop()
        began = loop.time()
        for step in range(1, 1001):
            devices.left.servo(goal := plus(start, (2e-6, 0, 0), step), 0, 0)
        allowed = 5 + (loop.time() - began) / 0.05
        await until(lambda: math.dist(devices.left.pose().tip, goal) < 1e-7)
        assert len(obeyed) <= allowed

        for step in range(1, 11):
            devices.left.servo(plus(goal, (1e-4, 0, 0), step), 0, 0)
        await devices.left.freeze()
        rest = body.tip
        await asyncio.sleep(0.1)
        await devices.left.next_pose()
        assert body.tip == rest, "a set-point that was held back came after the hold"

    stage(tmp_path, scenario, rig=RIG)


def test_a_silent_device_confirms_nothing_until_it_is_back(tmp_path):
    async def scenario(devices):
        pairs = (
            (devices.console_emulator, devices.masters.release),
            (devices.left_emulator, devices.left.freeze),
        )
        for emulator, make_safe in pairs:
            device, patience = make_safe.__self__, make_safe.__self__.timeout
            emulator.inject("silence")
            device.timeout = 0.3
            with pytest.raises(Failure, match="NO_REPLY"):
                await make_safe()
            with pytest.raises(Failure, match=r"NO_REPLY|CONNECTION_LOST"):
                await device.reconnect()
            emulator.heal()
            device.timeout = patience
            await device.reconnect()
            await make_safe()

    stage(tmp_path, scenario, {"console_emulator.outage": 3600, "left_emulator.outage": 3600}, RIG)


def test_a_console_that_has_restarted_is_believed_only_after_reconnecting(tmp_path):
    async def scenario(devices):
        await until(lambda: devices.console_emulator._sent > 5)
        devices.masters._talk._heard += 10**6  # as if the console had been up for an hour
        devices.console_emulator.inject("drop")
        last = devices.masters.state()
        await asyncio.sleep(0.3)
        assert devices.masters.state() is last
        await devices.masters.reconnect()
        assert devices.masters.state().time > last.time

    stage(tmp_path, scenario, rig=RIG)


def test_an_arm_that_has_gone_is_a_lost_connection(tmp_path):
    async def scenario(devices):
        await devices.left_emulator.close()
        with pytest.raises(Failure, match="CONNECTION_LOST"):
            await devices.left.freeze()
        with pytest.raises(Failure, match="cannot reach the arm"):
            await devices.left.reconnect()
        with pytest.raises(Failure, match="CONNECTION_LOST"):
            devices.left.servo(ZERO, 0, 0)

    assert stage(tmp_path, scenario, rig=RIG).outcome == "success"


def test_the_hardware_template_fits_the_tree_but_cannot_run_as_it_is(labtree_cli):
    assert labtree_cli("check", "bilateral", "--rig", "bilateral-hardware").returncode == 0
    with pytest.raises(labtree.TreeError, match="address must be HOST:PORT"):
        labtree.run("bilateral", rig="bilateral-hardware")
