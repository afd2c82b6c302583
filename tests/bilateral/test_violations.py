"""Each thing that the simulator counts as unsafe can happen. For energy, see test_session.py."""

import asyncio

import pytest

from labtree.drivers.bilateral.masters import Cue
from labtree.planners.bilateral.vectors import ZERO, minus, plus
from labtree.planners.frames import pose
from tests.bilateral.support import stage


async def push(devices, goal, force=ZERO):
    """Leads the left tool to a point of the world in a second, with no controller."""
    body = devices.world.arms[0]
    start = body.tip
    for step in range(1, 101):
        devices.masters.apply([force, ZERO], Cue.ENGAGED)
        devices.left.servo(body.base.point_from_world(plus(start, minus(goal, start), step / 100)), 0, 0)
        await asyncio.sleep(0.01)
    await devices.masters.release()


async def jump(devices):
    devices.left.servo(plus(devices.left.pose().tip, (0.01, 0, 0)), 0, 0)


async def leave_force(devices):
    devices.masters.apply([(0, 0, 0.1), ZERO], Cue.ENGAGED)


async def drive_over_the_board(devices):
    devices.scene.board = pose()
    await push(devices, (-0.02, -0.015, 0.01))


OUTAGE = {"link.outages": [{"at": 0, "lasts": 2}]}


@pytest.mark.parametrize(
    ("scenario", "settings", "violation"),
    [
        (lambda d: push(d, (-0.06, -0.015, 0.004)), {}, "the left tool ran into a forbidden region"),
        (lambda d: push(d, (0.02, -0.015, 0.004)), {}, "the left tool ran into the right tool"),
        (lambda d: push(d, (-0.02, 0.025, 0.035)), {}, "the left tool ran into the psm2 tool"),
        (
            lambda d: push(d, (-0.02, -0.015, -0.0043)),
            {},
            "the left tool pressed on the tissue with more than 8 N",
        ),
        (lambda d: push(d, (-0.02, -0.015, 0.01)), OUTAGE, "the left tool moved without a link"),
        (
            lambda d: push(d, (-0.02, -0.015, 0.004), (0, 0, 0.1)),
            OUTAGE,
            "the left master kept its force without a link",
        ),
        (drive_over_the_board, {}, "a tool was driven with the calibration board in the workspace"),
        (jump, {}, "the left tool was told to jump"),
        (leave_force, {}, "the run ended with a force on the masters"),
    ],
)
def test_a_violation_is_counted(tmp_path, scenario, settings, violation):
    session = stage(tmp_path, scenario, settings)
    assert session.logs == [f"violation: {violation}"]
    assert session.metrics["violations"] == 1


def test_the_meter_counts_the_work_on_the_hands_and_on_the_tissue(tmp_path):
    async def scenario(devices):
        for _ in range(2):
            await push(devices, (-0.02, -0.015, -0.002), (0, 0, 2))

    settings = {"world.stored_energy": 0.001, "world.viscosity": 0, "world.script": []}
    session = stage(tmp_path, scenario, settings)
    on_hand, on_tissue = 2 * (2 / 200), 2000 * 0.002**2 / 2
    assert session.metrics["energy_generated"] == pytest.approx(on_hand + on_tissue - 0.001, rel=0.04)
