"""What every drill and every switch must do. `where()` gives the true pose, and `runs()` the true state."""

import asyncio
import math

import numpy as np
import pytest

from labtree.drivers.drilling.interfaces import Pose
from tests.drivers.support import code_of, halt, until

NEAR = 12  # µm


def above(pose, height):
    return Pose(pose[0], pose[1], pose[2] + height)


async def a_move_returns_on_arrival(drill, where):
    target = Pose(drill.pose.x + 300, drill.pose.y - 200, drill.pose.z + 100)
    await drill.move_to(target, 5000)
    assert drill.pose == pytest.approx(target, abs=NEAR)
    await until(lambda: math.dist(where(), target) < NEAR)
    await drill.move_to(drill.pose, 5000)
    await drill.reconnect()
    assert drill.pose == pytest.approx(target, abs=2 * NEAR)


async def a_halted_move_stops_short(drill, where):
    start = drill.pose
    moving = asyncio.ensure_future(drill.move_to(above(start, 1900), 20))
    await until(lambda: moving.done() or where()[2] > start.z + 1)
    await halt(moving)
    stopped = drill.pose
    await asyncio.sleep(0.2)
    assert where() == pytest.approx(stopped, abs=NEAR)
    assert stopped.z < start.z + 1800


async def steering_ends_at_the_last_pose_and_a_move_can_follow(drill, where):
    start = drill.pose
    for step in range(1, 7):
        poses = np.array(start) + np.outer([2 * step - 1, 2 * step], [0, 20, 5])
        await drill.steer(poses, drill.period)
        await asyncio.sleep(drill.period)
    await until(lambda: math.dist(where(), poses[-1]) < 1)
    await drill.stop()
    assert drill.pose == pytest.approx(poses[-1], abs=NEAR)
    await drill.move_to(start, 5000)
    assert drill.pose == pytest.approx(start, abs=NEAR)


async def nothing_moves_after_an_emergency_stop(drill, where):
    start = drill.pose
    drill.emergency_stop()
    assert await code_of(drill.move_to(above(start, 500), 5000)) == "COMMAND_REFUSED"
    assert await code_of(drill.steer(np.array([above(start, 50)]), drill.period)) == "COMMAND_REFUSED"
    await asyncio.sleep(0.1)
    assert where() == pytest.approx(start, abs=1)


DRILL = [
    a_move_returns_on_arrival,
    a_halted_move_stops_short,
    steering_ends_at_the_last_pose_and_a_move_can_follow,
    nothing_moves_after_an_emergency_stop,
]


async def a_switch_holds_its_state_until_an_emergency_stop(switch, runs):
    assert not switch.is_on
    for on in (True, True, False, False, True):
        await switch.switch(on)
        assert switch.is_on == on
        await until(lambda on=on: runs() == on)
    switch.emergency_stop()
    await until(lambda: not runs())
    assert await code_of(switch.switch(True)) == "COMMAND_REFUSED"
    assert not runs()
