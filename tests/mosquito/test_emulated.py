"""The shipped tree on the real drivers, which talk to the emulators."""

import json
import signal
import subprocess
import sys

import pytest

import labtree
from tests.drivers.support import PATIENT
from tests.mosquito.support import FAULTLESS, assert_parked, observe, run_until_stopped, write_tree

QUICK = {**PATIENT, "world.speedup": 100}


def load(mosquitoes, options, tree="mosquito"):
    return labtree.load(tree, "mosquito-emulated", set={"mosquitoes": mosquitoes, **QUICK, **options})


def test_five_mosquitoes_meet_the_same_fate_as_on_the_simulator():
    emulated = observe(load(5, {}))
    simulated = observe(labtree.load("mosquito", set={"mosquitoes": 5}))
    assert emulated.status == "success"
    assert emulated.channels["truth"] == simulated.channels["truth"]
    assert emulated.metrics["glands"] > 0
    assert_parked(emulated)


# Motions 1 to 3 home, 4 goes to the washer, 5 to 10 dissect, 11 raises the gripper and 12 turns the table.
@pytest.mark.parametrize(("motion", "glands"), [(1, 2), (4, 2), (9, 1), (11, 2), (12, 2)])
def test_the_tree_reconnects_and_homes_after_a_drop_in_mid_move(motion, glands):
    outcome = observe(load(2, {**FAULTLESS, "galil_emulator.faults": {"drop": motion}}))
    assert (outcome.status, outcome.metrics["glands"]) == ("success", glands)
    assert outcome.devices["galil"].session == 2
    assert_parked(outcome)


@pytest.mark.parametrize(
    ("emulator", "fault", "motion", "code"),
    [
        ("galil", "limit", 7, "LIMIT_SWITCH"),
        ("galil", "jam", 7, "FOLLOWING_ERROR"),
        ("arduino", "reset", 2, "CONNECTION_LOST"),
        ("arduino", "drop", 2, "CONNECTION_LOST"),
    ],
)
def test_a_hardware_fault_with_the_gripper_down_parks_it(tmp_path, emulator, fault, motion, code):
    tree = write_tree(tmp_path, "extends: mosquito\ntree: [start_up, dissect]")
    outcome = observe(load(1, {**FAULTLESS, f"{emulator}_emulator.faults": {fault: motion}}, tree))
    assert (outcome.failure.code, outcome.metrics["picked"]) == (code, 1)
    assert not outcome.devices["world"].emergency_stopped
    assert_parked(outcome)


@pytest.mark.parametrize("when", [0.01, 0.2, 0.4, 0.6, 0.8, 1.7])
def test_cancelling_parks_everything(tmp_path, when):
    outcome = run_until_stopped(tmp_path, when, rig="mosquito-emulated", options={**QUICK, "mosquitoes": 999})
    assert outcome.status == "cancelled"
    assert_parked(outcome)


def test_ctrl_c_in_mid_move_leaves_all_axes_at_rest(tmp_path):
    (tmp_path / "lab.py").write_text(
        """
import asyncio
from labtree import action
from labtree.drivers.stage import Stage

@action
async def crawl(stage: Stage):
    await stage.move_to(x=30_000, speed=10)

@action
async def announce(stage: Stage):
    start = stage.position
    while stage.position == start:
        await asyncio.sleep(0.01)
    print("moving", flush=True)
"""
    )
    steps = "{sequence: [approach, pick, squeeze, {parallel: [crawl, announce]}], always: raise_gripper}"
    tree = write_tree(
        tmp_path,
        f"extends: mosquito\nleaves: [lab.py]\ntree: [start_up, {steps}]",
    )
    settings = [f"--set={name}={value}" for name, value in {**QUICK, **FAULTLESS}.items()]
    command = [
        sys.executable,
        "-m",
        "labtree",
        "run",
        tree,
        "--rig",
        "mosquito-emulated",
        "--json",
        *settings,
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert any(line == "moving\n" for line in process.stderr)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate()[0])
    assert (process.returncode, result["status"]) == (130, "cancelled")
    assert [result["metrics"][name] for name in ("axes_left_moving", "tools_left_down", "violations")] == [
        0,
        0,
        0,
    ]
