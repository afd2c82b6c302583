"""One suite each for masters and arms, on the simulated devices and on the drivers over sockets."""

import asyncio
import math
import threading

import pytest

from labtree import Failure
from labtree.drivers.bilateral.masters import Cue
from labtree.planners.bilateral.vectors import ZERO, plus
from tests.bilateral.support import stage, until

FORCES = (0.5, 0.0, -0.25), (0.0, 0.25, 0.0)


@pytest.fixture(params=["bilateral-sim", "bilateral-emulated"])
def check(request, tmp_path):
    def check(scenario, **settings):
        settings = {
            f"world.{name}": value for name, value in {"script": [{"time": 3600}], **settings}.items()
        }
        session = stage(tmp_path, scenario, settings, request.param)
        assert (session.outcome, session.logs) == ("success", [])

    return check


def forces_of(masters):
    return tuple(hand.force for hand in masters.state().hands)


async def feel(devices):
    def is_felt():
        devices.masters.apply(FORCES, Cue.ENGAGED)
        return forces_of(devices.masters) == FORCES

    await until(is_felt)


def stop_from_a_thread(device):
    thread = threading.Thread(target=device.emergency_stop)
    thread.start()
    thread.join()


def test_masters_report_push_and_confirm_their_release(check):
    async def scenario(devices):
        state = devices.masters.state()
        assert (state.scale, state.finished, state.hands[0].grip, state.hands[1].clutch) == (
            0.4,
            False,
            0.8,
            False,
        )
        await feel(devices)
        await until(lambda: devices.masters.state().hands[0].position[0] > 0.002)
        assert devices.world.operator.cue is Cue.ENGAGED
        await devices.masters.reconnect()
        await devices.masters.release()
        assert forces_of(devices.masters) == (ZERO, ZERO)
        assert devices.world.operator.cue is Cue.FREE

    check(scenario)


def test_a_force_that_is_not_renewed_ends(check):
    async def scenario(devices):
        await feel(devices)
        devices.world.watchdog = 0.05
        await until(lambda: forces_of(devices.masters) == (ZERO, ZERO))

    check(scenario)


def test_masters_refuse_force_after_an_emergency_stop(check):
    async def scenario(devices):
        await feel(devices)
        stop_from_a_thread(devices.masters)
        await until(lambda: forces_of(devices.masters) == (ZERO, ZERO))
        with pytest.raises(Failure, match="COMMAND_REFUSED"):
            devices.masters.apply(FORCES, Cue.ENGAGED)

    check(scenario)


def test_an_arm_follows_about_its_trocar_and_confirms_rest(check):
    async def scenario(devices):
        first = await devices.left.next_pose()
        goal = plus(first.tip, (0.002, 0.001, -0.001))
        devices.left.servo(goal, 0.5, 0.25)
        await until(lambda: math.dist(devices.left.pose().tip, goal) < 1e-7)
        await devices.left.reconnect()
        await devices.left.freeze()
        assert not devices.world.arms[0].is_moving
        last = await devices.left.next_pose()
        assert (last.roll, last.jaw) == pytest.approx((0.5, 0.25), abs=1e-4)
        assert (last.trocar, last.mount) == (first.trocar, first.mount)
        assert last.time > first.time

    check(scenario)


def test_an_arm_whose_base_has_moved_says_so_and_waits_to_be_frozen(check):
    async def scenario(devices):
        first = await devices.left.next_pose()
        devices.scene.move_base("left")
        await until(lambda: devices.left.pose().mount != first.mount)
        tip = devices.left.pose().tip
        goal = plus(tip, (0.002, 0, 0))
        devices.left.servo(goal, 0, 0)
        await devices.left.next_pose()
        assert (await devices.left.next_pose()).tip == tip
        await devices.left.freeze()
        devices.left.servo(goal, 0, 0)
        await until(lambda: math.dist(devices.left.pose().tip, goal) < 1e-6)

    check(scenario)


def test_an_arm_refuses_motion_after_an_emergency_stop(check):
    async def scenario(devices):
        tip = (await devices.left.next_pose()).tip
        devices.left.servo(plus(tip, (0.002, 0, 0)), 0, 0)
        stop_from_a_thread(devices.left)
        with pytest.raises(Failure, match="COMMAND_REFUSED"):
            devices.left.servo(tip, 0, 0)
        await asyncio.sleep(0.05)
        assert math.dist((await devices.left.next_pose()).tip, tip) < 1e-9

    check(scenario)
