"""What the Galil drill and the force board do when their hardware goes wrong."""

import asyncio

import numpy as np
import pytest

import labtree
from tests.drilling_sensing.contracts import above
from tests.drilling_sensing.support import EMULATED, on_rig
from tests.drivers.support import code_of, failure_of, until


async def climb(drill, steps=40):
    start = drill.pose
    for step in range(1, steps + 1):
        await drill.steer(np.array([above(start, 40 * step)]), drill.period)
        await asyncio.sleep(drill.period)


def test_after_a_dropped_link_the_drill_goes_on_in_the_same_frame(tmp_path):
    async def script(rig):
        start = rig.drill.pose
        rig.stage.plan("drop", 3)
        assert await code_of(climb(rig.drill)) == "CONNECTION_LOST"
        await rig.drill.reconnect()
        await rig.drill.move_to(above(start, 500), 5000)
        await until(lambda: rig.world.pose == pytest.approx((4000, 0, 500), abs=5))

    on_rig(tmp_path, script)


def test_a_controller_that_restarted_has_lost_the_groove_and_moves_no_more(tmp_path):
    async def script(rig):
        await climb(rig.drill, 3)
        rig.stage.inject("restart")
        failure = await failure_of(rig.drill.reconnect())
        assert "lost the drill's position" in failure.message
        assert await code_of(rig.drill.move_to(above(rig.drill.pose, 100), 5000)) == "COMMAND_REFUSED"

    on_rig(tmp_path, script)


@pytest.mark.parametrize(
    ("fault", "words"), [("jam", "behind"), ("limit", "limit"), ("abort", "abort input")]
)
def test_steering_fails_when_the_stage_does_not_follow(tmp_path, fault, words):
    async def script(rig):
        rig.stage.plan(fault, 1)
        start = rig.drill.pose
        with pytest.raises(labtree.Failure) as caught:
            for step in range(1, 40):
                await rig.drill.steer(np.array([above(start, 40 * step)]), rig.drill.period)
                await until(lambda: not rig.stage.axes["C"].moving)
        assert words in caught.value.message
        assert not any(axis.moving for axis in rig.stage.axes.values())

    on_rig(tmp_path, script, options={"drill.lag": 150})


@pytest.mark.parametrize(("height", "words"), [(1500, "too fast"), (2500, "travel"), (np.nan, "no pose")])
def test_a_wild_step_moves_nothing(tmp_path, height, words):
    async def script(rig):
        failure = await failure_of(rig.drill.steer(np.array([above(rig.drill.pose, height)]), 1 / 30))
        assert (failure.code, words in failure.message) == ("FAILED_DRILL_MOVE", True)
        assert rig.stage.motions == 0

    on_rig(tmp_path, script, options={"drill.lag": 150})


def test_a_spindle_that_does_not_start_is_switched_off_again(tmp_path):
    async def script(rig):
        assert "does not start" in (await failure_of(rig.spindle.switch(True))).message
        assert not (rig.spindle.is_on or rig.world.spindle_is_on)

    on_rig(tmp_path, script, options={"spindle.feedback": 5, "spindle.timeout": 0.05})


async def board_failure(force):
    found = []

    def has_failed():
        try:
            force.since(0)
        except labtree.Failure as failure:
            found.append(failure)
        return found

    await until(has_failed)
    assert found[0].code == "FORCE_FAILED"
    return found[0].message


@pytest.mark.parametrize(("fault", "words"), [("nack", "no chip answers"), ("reset", "lost its settings")])
def test_the_force_board_tells_of_a_fault_and_keeps_its_zero_over_a_reconnection(tmp_path, fault, words):
    async def script(rig):
        await rig.force.zero()
        rig.board.inject(fault)
        assert words in await board_failure(rig.force)
        await rig.force.reconnect()
        assert rig.force.since(0).forces[-1] == pytest.approx([0, 0, 0], abs=0.1)

    on_rig(tmp_path, script)


@pytest.mark.parametrize(
    ("newtons", "options"), [(50, {}), (-7.3, {}), (6.2, {"converter.sound": [0.1, 3.2]})]
)
def test_a_clipped_channel_is_no_small_force(tmp_path, newtons, options):
    async def script(rig):
        rig.stage.force = lambda: np.array([0, 0, newtons])
        assert "end of its range" in await board_failure(rig.force)

    on_rig(tmp_path, script, options=options)


def test_a_shaking_specimen_cannot_be_zeroed(tmp_path):
    async def script(rig):
        assert "varies" in (await failure_of(rig.force.zero())).message

    on_rig(tmp_path, script, options={"force.steady": 1e-5})


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("force.matrix", [[1, 0], [0, 1], [1, 1]], "3 rows of 3"),
        ("force.matrix", [[1, 0, 0], [2, 0, 0], [0, 0, 1]], "independent"),
        ("converter.rate", 32, "too slow"),
        ("air.output", 1, "used twice"),
    ],
)
def test_a_bad_rig_is_refused_before_anything_moves(tmp_path, option, value, words):
    with pytest.raises(labtree.TreeError, match=words):
        on_rig(tmp_path, None, EMULATED, {option: value})


def test_the_template_cannot_drive_a_bench_as_it_is():
    with pytest.raises(labtree.TreeError, match="no address is set"):
        labtree.run("drilling", "drilling-hardware")
