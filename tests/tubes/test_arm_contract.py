"""What every arm and gripper must do. It runs here on the simulated ones, and in tests/ros on the drivers."""

import asyncio
from types import SimpleNamespace

import numpy as np
import pytest

from labtree.drivers.arm import Trajectory
from labtree.planners.tubes.arm.yumi import HOME, UPPER
from labtree.sim.tubes import SimArm, SimGripper, World
from tests.drivers.support import code_of, halt, until

WORLD = {
    "rack": ["0" * 10] * 2 + ["0000100000"] + ["0" * 10] * 2,
    "pose": (0.35, -0.1, 0),
    "faults": 0,
    "speedup": 20,
}
START = HOME["right"]
ASIDE = START + np.radians([1, 2, 7, 3, 4, 5, 6])
ABOVE_THE_TUBE = np.radians([-5.89, -18.38, -20.22, 55.22, -108.11, 28.49, -84.79])
AT_ITS_CAP = np.radians([-5.04, -5.56, -27.16, 47.91, -125.13, 23.61, -67.73])
CAP, HOURS = 0.014, 20_000


def move(rig, target, seconds=2.0, start=None):
    positions = np.array([rig.arm.joints if start is None else start, target])
    return rig.arm.follow(Trajectory(np.array([0, seconds]), positions, np.zeros((2, 7))))


async def under_way(rig):
    moving = asyncio.ensure_future(move(rig, ASIDE, HOURS))
    await until(lambda: moving.done() or (rig.arm.joints != START).all())
    assert not moving.done(), moving.result()
    return moving


async def grip_the_tube(rig):
    await rig.gripper.move_to(0.025)
    await move(rig, ABOVE_THE_TUBE)
    await move(rig, AT_ITS_CAP)
    return await rig.gripper.squeeze()


async def overload(rig):
    """The closed fingers come down on the cap."""
    await move(rig, ABOVE_THE_TUBE)
    assert await code_of(move(rig, AT_ITS_CAP)) == "OVERLOAD"


async def assert_at_rest(rig):
    joints = rig.arm.joints.tolist()
    await asyncio.sleep(0.1)
    assert rig.truth()["joints"] == joints


async def each_joint_arrives_in_the_order_of_the_chain(rig):
    assert rig.arm.joints == pytest.approx(START)
    await move(rig, ASIDE)
    assert rig.arm.joints.tolist() == rig.truth()["joints"] == pytest.approx(ASIDE)


async def a_flawed_trajectory_moves_nothing_and_latches_nothing(rig):
    for flawed in ((UPPER + 0.1, 60), (ASIDE, 0.001), (ASIDE * np.nan,), (ASIDE, 2, START + 0.05)):
        assert await code_of(move(rig, *flawed)) == "COMMAND_REFUSED"
    assert rig.truth()["joints"] == START.tolist()
    await rig.arm.reconnect()
    await rig.arm.reset()
    await move(rig, ASIDE)


async def a_halt_ends_at_rest_and_the_arm_can_go_on(rig):
    moving = await under_way(rig)
    assert await code_of(move(rig, ASIDE)) == "COMMAND_REFUSED"
    await halt(moving)
    await assert_at_rest(rig)
    await move(rig, ASIDE)


async def an_emergency_stop_ends_the_motion_for_good(rig):
    moving = await under_way(rig)
    await asyncio.to_thread(rig.arm.emergency_stop)
    assert await code_of(moving) == "COMMAND_REFUSED"
    await assert_at_rest(rig)
    assert await code_of(rig.arm.reset()) == await code_of(move(rig, ASIDE)) == "COMMAND_REFUSED"


async def an_overload_latches_until_reset(rig):
    await overload(rig)
    stopped_at = rig.arm.joints.tolist()
    await rig.arm.reconnect()
    assert await code_of(move(rig, ABOVE_THE_TUBE)) == "OVERLOAD"
    await rig.arm.reset()
    assert rig.truth()["joints"] == stopped_at
    await move(rig, ABOVE_THE_TUBE)


async def the_fingers_go_to_a_gap_and_close_on_nothing(rig):
    await rig.gripper.move_to(0.03)
    assert await code_of(rig.gripper.move_to(0.06)) == "COMMAND_REFUSED"
    assert rig.truth()["gap"] == 0.03 == pytest.approx(rig.gripper.gap, abs=0.0005)
    assert await rig.gripper.squeeze() < 0.0005


async def a_grip_is_measured_and_outlasts_every_stop(rig):
    assert await grip_the_tube(rig) == pytest.approx(CAP, abs=0.0005)
    assert await rig.gripper.squeeze() == pytest.approx(CAP, abs=0.0005)
    assert await code_of(rig.gripper.move_to(0.005)) == "GRIPPER_FAILED"
    rig.gripper.emergency_stop()
    assert await code_of(rig.gripper.move_to(0.03)) == "COMMAND_REFUSED"
    await rig.gripper.close()
    assert (rig.truth()["gap"], rig.truth()["violations"]) == (CAP, 0)


CONTRACT = [
    each_joint_arrives_in_the_order_of_the_chain,
    a_flawed_trajectory_moves_nothing_and_latches_nothing,
    a_halt_ends_at_rest_and_the_arm_can_go_on,
    an_emergency_stop_ends_the_motion_for_good,
    an_overload_latches_until_reset,
    the_fingers_go_to_a_gap_and_close_on_nothing,
    a_grip_is_measured_and_outlasts_every_stop,
]


@pytest.mark.parametrize("clause", CONTRACT)
def test_the_simulated_devices_keep_the_contract(clause):
    world = World(SimpleNamespace(seed=0, log=print, emit=lambda *_: None), **WORLD)

    def truth():
        return {"joints": world.cell.joints.tolist(), "gap": world.cell.gap, **world.metrics()}

    asyncio.run(clause(SimpleNamespace(arm=SimArm(world), gripper=SimGripper(world), truth=truth)))
