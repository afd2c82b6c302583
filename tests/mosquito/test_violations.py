"""Planted mistakes are counted, from the state of the world alone."""

import asyncio

import pytest

from tests.mosquito.support import FAULTLESS, assert_parked, run_line, run_script, run_steps, write_tree


@pytest.mark.parametrize(
    ("down", "up", "tool"),
    [
        ("squeeze", "raise_squeezer", "squeezer"),
        ("clean_slot", "raise_slot_cleaner", "slot cleaner"),
        ("approach, pick", "raise_gripper", "gripper"),
    ],
)
def test_turning_with_a_tool_in_a_slot(tmp_path, down, up, tool):
    outcome = run_steps(tmp_path, f"{down}, turn_table, {up}")
    assert outcome.channels["violation"] == [f"the table turned with the {tool} in a slot"]
    assert outcome.metrics["violations"] == 1
    assert_parked(run_steps(tmp_path, f"{down}, {up}, turn_table"))


def test_turning_while_a_tool_is_still_rising(tmp_path):
    outcome = run_steps(tmp_path, "squeeze, {parallel: [raise_squeezer, turn_table]}")
    assert outcome.channels["violation"] == ["the table turned with the squeezer in a slot"]


@pytest.mark.parametrize(
    ("steps", "tool"),
    [("collect", "collector"), ("decapitate", "cutter"), ("pick, raise_gripper", "gripper")],
)
@pytest.mark.parametrize(
    "mistake",
    [
        "{parallel: [turn_table, [STEPS]]}",
        "{turn_table: {}, timeout: 300ms, recover: {TIMEOUT: [STEPS]}}",
    ],
)
def test_lowering_a_tool_between_slots(tmp_path, mistake, steps, tool):
    outcome = run_steps(tmp_path, mistake.replace("STEPS", steps))
    assert outcome.channels["violation"] == [f"the {tool} went down while the table was between slots"]


@pytest.mark.parametrize(
    ("x", "z", "violations"), [(16_000, 0, 1), (16_400, 1_000, 1), (17_000, 0, 0), (16_000, 3_000, 0)]
)
def test_cutting_with_the_gripper_between_the_blades(tmp_path, x, z, violations):
    async def script(rig):
        await rig.stage.move_to(x, 0, z)
        await rig.cutter.engage()
        await rig.cutter.retract()
        await rig.stage.move_to(z=3_000)

    outcome = run_script(tmp_path, script)
    assert outcome.channels["violation"] == ["the blades closed with the gripper between them"] * violations


@pytest.mark.parametrize("cut_first", [True, False])
def test_cutting_while_the_gripper_passes_through(tmp_path, cut_first):
    async def script(rig):
        await rig.stage.move_to(15_000, 0, 0)
        motions = [rig.cutter.engage(), rig.stage.move_to(x=18_000)]
        await asyncio.gather(*(motions if cut_first else reversed(motions)))
        await rig.cutter.retract()
        await rig.stage.move_to(z=3_000)

    assert run_script(tmp_path, script).metrics["violations"] == 1


def test_ending_with_tools_down(tmp_path):
    outcome = run_steps(tmp_path, "squeeze, clean_slot")
    assert outcome.channels["violation"] == [
        "the run ended with the squeezer in a slot",
        "the run ended with the slot cleaner in a slot",
    ]
    assert outcome.metrics["violations"] == outcome.metrics["tools_left_down"] == 2


def test_a_missing_always_shows_only_when_a_step_fails(tmp_path):
    tree = write_tree(
        tmp_path,
        """
extends: mosquito-paper
subtrees:
  extractor:
    if: {slot_is: {at: extractor, status: OK}}
    sequence: [squeeze, collect, raise_squeezer]
    recover: {FAILED_EXTRACT: succeed}
""",
    )
    assert_parked(run_line(tree, 1, FAULTLESS))
    outcome = run_line(tree, 1, FAULTLESS, fail=["collect:FAILED_EXTRACT"])
    assert outcome.channels["violation"][0] == "the table turned with the squeezer in a slot"
