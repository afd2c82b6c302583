import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import labtree
from labtree import action
from tests.tubes.support import (
    assert_arranged,
    assert_parked,
    grid,
    load,
    observe,
    only,
    run_cell,
    write_tree,
)

REAL_ARM = {"arm.needs_operator": True}
# The task level lets the slim tube out between its tall neighbours, but the hand does not fit there.
BURIED = {(1, 1): 2, (1, 0): 1, (1, 2): 1, (0, 0): 1, (0, 2): 1, (2, 0): 1, (2, 2): 1}


def test_a_quiet_run_takes_the_fewest_moves_and_tells_the_panel():
    outcome = run_cell()
    assert_arranged(outcome)
    assert (outcome.metrics["moves"], outcome.retried) == (2, [])
    boards = json.loads(json.dumps(outcome.channels["board"]))
    assert max(len(board["plan"]) for board in boards) == 2
    assert boards[-1]["racks"] == np.array([outcome.world.cell.racks[0].contents]).tolist()
    assert (boards[-1]["plan"], boards[-1]["moves"], boards[-1]["goals"][0][0][3]) == ([], 2, 2)
    assert len({tuple(joints) for joints in outcome.channels["joints"]}) > 50
    assert max(outcome.channels["gap"]) > 0.016


def test_a_seed_repeats_with_all_faults_on():
    options = {"world.faults": 5, "world.rack": None, "world.pose": None, "world.tubes": 4, "lift": 0.07}
    first, second = (run_cell(options=options, seed=4) for _ in range(2))
    assert (first.metrics, first.channels) == (second.metrics, second.channels)
    assert first.retried
    assert_arranged(first)


@pytest.mark.parametrize(
    "options",
    [
        {"search": "astar"},
        {"world.side": "left"},
        {"world.fingers": "stock"},
        {"world.pose": [0.33, -0.3, 100]},
    ],
    ids=str,
)
def test_other_cells_are_arranged_too(options):
    assert_arranged(run_cell(options=options))


def test_a_move_without_a_grasp_is_ruled_out_and_the_way_is_cleared():
    outcome = run_cell(options={"world.rack": grid(BURIED)})
    assert_arranged(outcome)
    assert outcome.result.vars["re_explorations"] == outcome.retried.count("NO_GRASP") > 0
    assert [[0, 1, 1], None] in outcome.channels["board"][-1]["ruled_out"]
    assert outcome.metrics["moves"] > 1


def test_a_failed_motion_plan_tries_the_next_grasp():
    outcome = run_cell(fail=["plan_motion:NO_MOTION"])
    assert_arranged(outcome)
    assert outcome.result.vars["re_explorations"] == 0


@pytest.mark.parametrize(
    ("options", "fail", "code"),
    [({"world.pose": [0.75, 0, 0]}, [], "NO_GRASP"), ({}, ["plan_motion:NO_MOTION@all"], "NO_MOTION")],
)
def test_re_exploration_ends_and_nothing_moves_if_no_move_can_be_made(options, fail, code):
    outcome = run_cell(options={"world.rack": grid({(1, 7): 1}), **options}, fail=fail)
    assert outcome.status == "failure"
    assert outcome.result.vars["re_explorations"] == outcome.retried.count(code) > 0
    assert outcome.world.cell.strokes == 0


@pytest.mark.parametrize(
    ("fault", "chance", "code"),
    [
        ("overload", 0.6, "OVERLOAD"),
        ("slip", 0.6, "SLIPPED"),
        ("nudge", 1, "RACK_MOVED"),
        ("glare", 0.5, "MISREAD"),
    ],
)
def test_each_fault_of_the_world_is_recovered_from(fault, chance, code):
    outcome = run_cell(options={**only(fault, chance), "world.rack": grid({(1, 7): 1, (3, 9): 2, (1, 0): 3})})
    assert_arranged(outcome)
    assert code in outcome.retried


def test_a_tube_of_the_wrong_width_is_let_go_where_it_stands():
    outcome = run_cell(options={**only("glare"), "world.rack": grid({(2, 1): 2})})
    assert (outcome.code, outcome.metrics["moves"]) == ("MISREAD", 0)
    assert "should be 14.0 mm wide, but the fingers feel 1" in outcome.result.failure.message
    assert_parked(outcome)


def test_flickers_are_outvoted():
    outcome = run_cell(options=only("flicker", 0.2))
    assert_arranged(outcome)
    assert outcome.metrics["flickers"] > 0
    assert outcome.metrics["moves"] == 2


def test_the_last_look_finds_a_tube_that_was_put_back(tmp_path):
    @action
    def meddle() -> None:
        cell = run.devices["world"].cell
        if cell.moves == 2:
            cell.racks = (cell.racks[0]._replace(contents=tuple(map(tuple, grid({(0, 9): 1})))),)
            cell._rebuild()

    run = load(write_tree(tmp_path, "amend: {leave: {verify: meddle}}"), leaves=[meddle])
    outcome = observe(run)
    assert_arranged(outcome)
    assert (outcome.retried, outcome.metrics["moves"]) == (["MISREAD"], 3)


@pytest.mark.parametrize("is_swapped", [False, True])
def test_a_tube_that_seems_one_too_many_is_felt_before_the_goal_is_given_up(tmp_path, is_swapped):
    @action
    def meddle() -> None:
        world, cell = run.devices["world"], run.devices["world"].cell
        if cell.moves == 1 and is_swapped:
            cell.racks = (cell.racks[0]._replace(contents=tuple(map(tuple, grid({(1, 7): 3})))),)
            cell._rebuild()
        elif not is_swapped:
            world.luck.strikes = lambda fault: fault == "glare" and not world.metrics()["glares"]

    options = {"world.rack": grid({(3, 1): 2}), "goal": grid({(1, 7): 2})}
    run = load(write_tree(tmp_path, "amend: {leave: {verify: meddle}}"), options, leaves=[meddle])
    outcome = observe(run)
    assert outcome.retried[0] == "MISREAD"
    assert (outcome.code, outcome.metrics["moves"]) == (("TOO_FEW_HOLES", 2) if is_swapped else (None, 1))
    assert outcome.metrics["arranged"] != is_swapped
    assert_parked(outcome)


@pytest.mark.parametrize(
    "fault",
    [
        "carry:OVERLOAD",
        "carry:CONNECTION_LOST",
        "carry:hang",
        "confirm_grip:SLIPPED",
        "let_go:GRIPPER_FAILED",
        "leave:ARM_FAILED",
    ],
)
def test_a_fault_with_a_tube_in_hand_spills_nothing(fault):
    outcome = run_cell(fail=[fault])
    assert_arranged(outcome)
    assert outcome.retried


@pytest.mark.parametrize(
    "moment",
    [
        "reach:cancel+2s",
        "grip:cancel+0.1s",
        "lift_tube:cancel+0.5s",
        "carry:cancel+0.4s",
        "let_go:cancel+0.1s",
    ],
)
def test_a_cancel_sets_the_tube_down_and_parks(moment):
    outcome = run_cell(fail=[moment])
    assert outcome.status == "cancelled"
    assert np.count_nonzero(outcome.world.cell.racks[0].contents) == 2
    assert_parked(outcome)


def test_a_real_arm_stays_still_after_an_overload_until_the_operator_confirms():
    def answer(question, cell):
        assert cell.world.cell.grip
        return "move"

    outcome = run_cell(options={**only("overload", 0.6), **REAL_ARM}, answer=answer)
    assert_arranged(outcome)
    assert len(outcome.questions) == outcome.metrics["overloads"] > 0


@pytest.mark.parametrize(
    ("answer", "code"), [(None, "NO_OPERATOR"), (lambda *_: "stop", "STOPPED_BY_OPERATOR")]
)
def test_without_a_confirmation_it_never_moves_again(answer, code):
    outcome = run_cell(options={**only("overload"), **REAL_ARM}, answer=answer, unattended=answer is None)
    assert (outcome.code, outcome.metrics["overloads"], outcome.metrics["violations"]) == (code, 1, 0)
    assert outcome.world.cell.grip


def test_the_operator_is_asked_when_the_robot_cannot_go_on():
    answers = iter(["look", "stop"])
    outcome = run_cell(options={"goal": "1110000000"}, answer=lambda *_: next(answers))
    assert outcome.code == "TOO_FEW_HOLES"
    assert ["too few holes" in question for question in outcome.questions] == [True, True]
    assert outcome.world.cell.strokes == 0


def test_a_tube_left_in_the_fingers_stops_the_start(tmp_path):
    steps = "take_order, recognition, combined_planning, open_fingers, reach, grip, round"
    outcome = run_cell(write_tree(tmp_path, f"tree: [{steps}]"))
    assert (outcome.code, outcome.metrics["violations"]) == ("HAND_NOT_EMPTY", 0)


@pytest.mark.parametrize(
    ("leaf", "code"),
    [("let_go", "NOT_SEATED"), ("open_fingers", "HAND_NOT_EMPTY"), ("withdraw", "HAND_NOT_EMPTY")],
)
def test_a_careless_tree_cannot_spill_a_tube(tmp_path, leaf, code):
    steps = f"take_order, recognition, combined_planning, open_fingers, reach, grip, lift_tube, {leaf}"
    outcome = run_cell(write_tree(tmp_path, f"tree: [{steps}]"))
    assert (outcome.code, outcome.metrics["violations"]) == (code, 0)


def test_the_fingers_stay_shut_unless_the_arm_confirms_where_it_is(tmp_path):
    @action
    def lose_the_arm() -> None:
        run.devices["arm"].emergency_stop()

    steps = (
        "take_order, recognition, combined_planning, open_fingers, reach, grip, lose_the_arm, let_go_safely"
    )
    run = load(write_tree(tmp_path, f"tree: [{steps}]"), leaves=[lose_the_arm])
    outcome = observe(run)
    assert outcome.code == "COMMAND_REFUSED"
    assert outcome.world.cell.grip


def test_a_goal_from_a_spreadsheet(tmp_path):
    path = tmp_path / "goal.csv"
    path.write_bytes("\ufeff".encode() + b";;;;2;2;1;1;;\r\n" * 5)
    outcome = run_cell(options={"goal": str(path)})
    assert_arranged(outcome)
    assert outcome.metrics["moves"] == 1


def test_a_goal_shown_as_a_rack():
    outcome = run_cell(options={"goal": "shown", "world.pattern": "2020001010"}, answer=lambda *_: "arrange")
    assert_arranged(outcome)
    assert ["/".join(["2020001010"] * 5) in question for question in outcome.questions] == [True]


@pytest.mark.parametrize(
    ("tree", "options", "words"),
    [
        ("tubes", {"goal": "11122233"}, "8 digits for 10 holes"),
        ("tubes", {"goal": "missing.csv"}, "missing.csv"),
        ("tubes", {"goal": "0000000000"}, "no hole for any tube"),
        ("tubes", {"lift": 130}, "0.4"),
        ("tubes", {"search": "fast"}, "astar"),
        ("tubes-separate", {"goal": "1111100000"}, "no hole for type 2"),
        ("tubes-separate", {"kind": 0}, "kind"),
    ],
)
def test_bad_input_is_refused_before_any_device_opens(tree, options, words):
    with pytest.raises(labtree.TreeError, match=words):
        labtree.load(tree, set=options)


@pytest.mark.parametrize(
    ("tree", "options"), [("tubes", {"goal": "1112227770"}), ("tubes-separate", {"kind": 7})]
)
def test_a_type_that_is_not_registered_is_refused_before_anything_moves(tree, options):
    outcome = run_cell(tree, options)
    assert (outcome.code, outcome.metrics["arranged"], outcome.channels["gap"]) == ("UNKNOWN_TYPE", 0, [])
    assert "type 7 is not registered, only 1, 2, 3" in outcome.result.failure.message


@pytest.mark.parametrize("goal", ["anywhere", "0000000022"])
def test_one_type_is_separated_into_the_second_rack(goal):
    outcome = run_cell("tubes-separate", {"world.rack": grid({**BURIED, (4, 8): 2}), "goal": goal})
    assert_arranged(outcome)
    first, second = (np.array(rack.contents) for rack in outcome.world.cell.racks)
    assert (first[first > 0].tolist(), second[second > 0].tolist()) == ([1] * 6, [2, 2])
    assert goal == "anywhere" or not second[:, :8].any()


def test_a_sample_of_the_benchmark():
    script = Path(__file__).parents[2] / "benchmarks" / "tubes_runs.py"
    done = subprocess.run(
        [sys.executable, script, "--seeds", "2"], capture_output=True, text=True, check=True
    )
    figures = dict(line.rsplit(maxsplit=1) for line in done.stdout.splitlines())
    assert (figures["arranged"], figures["violations"]) == ("2", "0")
    assert int(figures["runs that re-explored"]) > 0


def test_a_jammed_tube_is_seated_although_its_move_only_just_kept_the_clearance():
    outcome = observe(labtree.load("tubes", seed=72))
    assert "OVERLOAD" in outcome.retried
    assert_arranged(outcome)
