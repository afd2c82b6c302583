"""The simulated cell, driven past the leaves' own refusals: each violation and each fault can happen."""

import asyncio
import inspect

import numpy as np
import pytest

import labtree
from labtree import Failure
from labtree.planners.tubes.arm import ik
from labtree.planners.tubes.arm.timing import Stroke, timed
from labtree.sim.tubes import World
from tests.tubes.support import QUIET, grid, only, run_cell, run_script, write_tree

AT_THE_TUBE = "take_order, recognition, combined_planning, open_fingers, reach"
GRIPPED = f"{AT_THE_TUBE}, grip"
LIFTED = f"{GRIPPED}, lift_tube"


async def shift(cell, by, tilt=0.0):
    """Moves the hand in a straight line, whatever is in the way."""
    scene, path = cell.board.workspace.bare, [cell.arm.joints]
    tip, axes = scene.hand(path[0])
    for share in np.linspace(0, 1, 21)[1:]:
        rotation = ik.pointing_down(ik.yaw_of(axes), tilt * share) if tilt else axes
        path.append(ik.refine(scene, path[-1], tip + share * np.array(by), rotation))
    await cell.arm.follow(timed([Stroke(np.array(path), 1.0)]))


def test_the_chances_of_the_faults_are_frozen():
    frozen = {"faults": 1, "overload": 1 / 9, "slip": 0.04, "nudge": 0.04, "glare": 0.005, "flicker": 0.005}
    assert {name: inspect.signature(World).parameters[name].default for name in frozen} == frozen


@pytest.mark.parametrize(
    ("steps", "by", "words"),
    [
        (AT_THE_TUBE, (0.02, 0.02, 0), "a finger meets the tube in row"),
        (GRIPPED, (0.006, 0, 0.001), "the carried tube meets rack 0"),
        (GRIPPED, (0, 0, -0.004), "the carried tube meets"),
    ],
)
def test_a_collision_is_a_violation_and_latches_the_arm(tmp_path, steps, by, words):
    async def script(cell):
        for way in (by, (0, 0, 0.01)):
            with pytest.raises(Failure, match=words) as error:
                await shift(cell, way)
            assert error.value.code == "OVERLOAD"
        await cell.arm.reset()
        await shift(cell, -0.1 * np.array(by))

    outcome = run_script(tmp_path, script, steps)
    assert outcome.metrics["violations"] == 1
    assert outcome.channels["violation"][0].startswith(f"collision: {words}")


@pytest.mark.parametrize(
    ("script", "words"),
    [
        (lambda cell: cell.gripper.move_to(0.02), "let go outside a hole"),
        (lambda cell: shift(cell, (0, 0, 0), -0.5), "tipped over"),
    ],
)
def test_a_spill_is_a_violation(tmp_path, script, words):
    outcome = run_script(tmp_path, script, LIFTED)
    assert outcome.channels["violation"] == [f"spill: a tube was {words}"]
    assert (outcome.metrics["violations"], outcome.metrics["arranged"]) == (1, 0)


def test_a_tree_that_does_not_look_again_runs_into_a_moved_rack(tmp_path):
    tree = write_tree(
        tmp_path, "tree: [take_order, recognition, combined_planning, {repeat: {times: 6, do: execution}}]"
    )
    options = {**only("nudge"), "world.rack": None}
    assert any(run_cell(tree, options, seed=seed).metrics["violations"] for seed in range(6))


def test_the_arm_hides_the_rack_from_the_scanner(tmp_path):
    outcome = run_cell(write_tree(tmp_path, f"tree: [{AT_THE_TUBE}, recognition]"))
    assert outcome.code in ("NO_RACK", "UNCLEAR")


def test_a_glare_lasts_until_the_arm_moves_and_a_flicker_for_one_scan(tmp_path):
    async def read(cell):
        return cell.board.reader.read(await cell.scanner.scan())[0].contents

    async def glare(cell):
        first = await read(cell)
        assert first == await read(cell) != cell.world.cell.racks[0].contents
        await shift(cell, (0, 0, 0.01))
        assert await read(cell) != first

    async def flicker(cell):
        assert await read(cell) != await read(cell)

    rack = grid({(row, column): 2 for row in (0, 2, 4) for column in range(0, 10, 2)})
    for script in (glare, flicker):
        run_script(tmp_path, script, options={**only(script.__name__, 0.5), "world.rack": rack})


def test_an_emergency_stop_halts_the_arm_and_keeps_the_grip(tmp_path):
    async def script(cell):
        start, moving = (
            cell.arm.joints,
            asyncio.ensure_future(cell.arm.follow(cell.board.next_motion().carry)),
        )
        await asyncio.sleep(0.5)
        cell.arm.emergency_stop()
        cell.gripper.emergency_stop()
        stopped_at = cell.arm.joints
        for call in (moving, cell.arm.reset(), cell.gripper.move_to(0.03)):
            with pytest.raises(Failure, match="emergency stop"):
                await call
        assert np.array_equal(cell.arm.joints, stopped_at)
        assert not np.allclose(stopped_at, start)

    outcome = run_script(tmp_path, script, LIFTED)
    assert outcome.world.cell.grip
    assert outcome.metrics["violations"] == 0


def test_the_default_rack_has_15_tubes_and_follows_the_seed(tmp_path):
    def rack(seed):
        run = labtree.load(write_tree(tmp_path, "tree: take_order"), seed=seed)
        run.run()
        return run.devices["world"].cell.racks[0]

    assert rack(1) == rack(1) != rack(2)
    assert np.count_nonzero(rack(1).contents) == 15


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"world.rack": "4000000000"}, "only the simulated types"),
        ({"world.pose": [380, 0, 0]}, "off the table"),
    ],
)
def test_an_impossible_world_is_refused(options, words):
    with pytest.raises(labtree.TreeError, match=words):
        labtree.run("tubes", set={**QUIET, **options})
