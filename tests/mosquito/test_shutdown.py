"""Hardware faults, hangs and Ctrl-C leave every tool raised."""

import random

import pytest

from tests.mosquito.support import FAULTLESS, assert_parked, drives, run_line, run_until_stopped


# Late calls, so that all the stations are busy when the fault comes.
@pytest.mark.parametrize(
    "fault",
    [
        "home_robot:LIMIT_SWITCH@1",
        "home_table:FAILED_TABLE_MOVE@1",
        "turn_table:FOLLOWING_ERROR@9",
        "find_mosquito:CAMERA_FAILED@9",
        "approach:FAILED_ROBOT_MOVE@9",
        "pick:STALLED@9",
        "confirm_picked:CAMERA_FAILED@9",
        "drag_into_slot:LIMIT_SWITCH@9",
        "place:FOLLOWING_ERROR@9",
        "decapitate:STALLED@9",
        "confirm_head_off:CAMERA_FAILED@9",
        "squeeze:NO_REPLY@2",
        "confirm_gland_out:CAMERA_FAILED@2",
        "collect:COMMAND_REFUSED@2",
        "clean_slot:STALLED@9",
        "clean_gripper:COMMAND_REFUSED@9",
    ],
)
def test_a_hardware_fault_parks_everything_and_shuts_down(fault):
    outcome = run_line(mosquitoes=20, options=FAULTLESS, fail=[fault])
    leaf, code = fault.split("@")[0].split(":")
    assert (outcome.status, outcome.failure.code) == ("failure", code)
    assert outcome.failure.path.endswith(leaf)
    assert outcome.metrics["mosquitoes"] < 20
    assert not outcome.devices["world"].emergency_stopped
    assert_parked(outcome)


@pytest.mark.parametrize(
    "option", ["turntable.turn_time", "gripper.stroke_time", "collector.wash_time", "vision.look_time"]
)
def test_a_step_that_hangs_times_out(option):
    outcome = run_line(options={**FAULTLESS, option: 86_400})
    assert outcome.failure.code == "TIMEOUT"
    assert outcome.elapsed < 120
    assert_parked(outcome)


@pytest.mark.parametrize("leaf", ["raise_squeezer", "raise_gripper", "raise_slot_cleaner"])
def test_a_tool_that_its_station_failed_to_raise_is_raised_by_the_root(leaf):
    outcome = run_line(options=FAULTLESS, fail=[f"{leaf}:COMMAND_REFUSED@2"])
    assert outcome.failure.code == "COMMAND_REFUSED"
    assert outcome.devices["world"].emergency_stopped
    assert_parked(outcome)


@pytest.mark.parametrize("code", ["CONNECTION_LOST", "NO_REPLY"])
@pytest.mark.parametrize(
    ("leaf", "glands"),
    [("place", 2), ("raise_gripper", 3), ("clean_gripper", 3), ("turn_table", 3), ("raise_squeezer", 3)],
)
def test_a_broken_link_costs_at_most_the_mosquito_in_hand(leaf, glands, code):
    fault = [f"{leaf}:{code}@2"]
    outcome = run_line(options=FAULTLESS, fail=fault)
    assert (outcome.status, outcome.metrics["glands"]) == ("success", glands)
    assert all(each["cleaned"] for each in outcome.channels["mosquito"])
    assert_parked(outcome)
    assert run_line("mosquito-paper", options=FAULTLESS, fail=fault).failure.code == code


def test_a_tool_that_cannot_be_raised_ends_in_an_emergency_stop():
    outcome = run_line(options=FAULTLESS, fail=["raise_gripper:FOLLOWING_ERROR@all"])
    assert outcome.devices["world"].emergency_stopped
    assert (outcome.metrics["tools_left_down"], outcome.metrics["violations"]) == (1, 0)


@pytest.mark.timeout(600)  # a hundred runs, which a busy machine must not fail
def test_cancelling_at_any_moment_leaves_every_tool_raised(tmp_path):
    moments = random.Random(0)
    interrupted = set()
    for seed in range(100):
        when = moments.uniform(0, 1 if seed < 5 else 130)
        outcome = run_until_stopped(tmp_path, when, seed=seed)
        assert outcome.status == "cancelled", (seed, when)
        assert outcome.elapsed - when < 3, (seed, when)
        assert_parked(outcome)
        assert len(outcome.channels["truth"]) == outcome.metrics["mosquitoes"]
        assert len(outcome.channels["mosquito"]) == outcome.channels["table"][-1]["started"]
        interrupted.update(outcome.moving)
    assert interrupted == {drive.name for drive in drives(outcome.devices["world"])}


@pytest.mark.parametrize("when", [0.005, 0.07, 0.15, 0.33, 0.8])
def test_cancelling_on_the_wall_clock(tmp_path, when):
    options = {"mosquitoes": 1000, "world.speedup": 100}
    outcome = run_until_stopped(tmp_path, when, options=options, clock="wall")
    assert outcome.status == "cancelled"
    assert_parked(outcome)


def test_an_emergency_stop_leaves_tools_where_they_are(tmp_path):
    outcome = run_until_stopped(tmp_path, 1.0, stop="emergency_stop")
    assert outcome.failure.code == "EMERGENCY_STOP"
    assert "slot cleaner" in outcome.devices["world"].machine.tools_down()
    assert outcome.metrics["violations"] == 0
