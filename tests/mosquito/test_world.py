"""The simulator's calibration, and the rules by which a step works or does not."""

from statistics import mean

import pytest

from labtree.drivers.mosquito_vision import Check, Landmark
from labtree.sim.mosquito.dice import Dice
from labtree.sim.mosquito.odds import Odds
from tests.mosquito.support import FAULTLESS, run_line, run_script, run_steps, write_tree

FIND_NECK = "drag_into_slot, {find_neck: {}, save: neck}"
PLACED = f"approach, pick, {FIND_NECK}, {{place: $neck}}"


@pytest.fixture(scope="module")
def paper():
    return run_line("mosquito-paper", 1000)


@pytest.mark.parametrize(
    ("step", "before", "rate"),
    [
        ("pick", None, 26 / 30),
        ("place", "pick", 0.80),
        ("decapitate", "place", 0.67),
        ("squeeze", "decapitate", 0.75),
        ("collect", "squeeze", 0.98),
    ],
)
def test_first_tries_work_as_often_as_in_the_paper(paper, step, before, rate):
    reached = [each["worked"] for each in paper.channels["truth"] if not before or before in each["worked"]]
    three_sigma = 3 * (rate * (1 - rate) / len(reached)) ** 0.5
    assert mean(worked.get(step) == 1 for worked in reached) == pytest.approx(rate, abs=three_sigma)


def test_the_papers_cycle_averages_ten_seconds(paper):
    assert paper.elapsed / 1000 == pytest.approx(10, abs=0.25)
    assert paper.metrics["glands_per_hour"] == pytest.approx(3600 * paper.metrics["glands"] / paper.elapsed)


def test_one_loading_position_in_twenty_is_empty(paper):
    positions = paper.channels["mosquito"][-1]["turn"] + 1
    assert 1 - 1000 / positions == pytest.approx(0.05, abs=0.02)


def test_the_jiggle_saves_none(paper):
    unplaced = {each["turn"] for each in paper.channels["mosquito"] if each["status"] == "FAILED_PLACE"}
    assert len(unplaced) > 10
    assert all("place" not in each["worked"] for each in paper.channels["truth"] if each["turn"] in unplaced)
    assert paper.metrics["placed"] == sum(
        each["worked"].get("place") == 1 for each in paper.channels["truth"]
    )


def test_metrics_tell_the_truth_and_not_what_the_tree_believes(paper):
    assert paper.metrics["glands"] == sum(each["lost_at"] is None for each in paper.channels["truth"])
    assert paper.channels["table"][-1]["ok"] > 2 * paper.metrics["glands"]


def test_a_third_of_failures_are_hopeless_and_the_others_keep_their_odds():
    odds = Odds(Dice(1), {"squeeze": 0.75}, hopeless=1 / 3, neck_hidden=0, empty=0)
    failed = [turn for turn in range(20_000) if not odds.try_works(turn, "squeeze", 1)]
    curable = [turn for turn in failed if any(odds.try_works(turn, "squeeze", n) for n in range(2, 15))]
    assert len(curable) / len(failed) == pytest.approx(2 / 3, abs=0.02)
    for attempt in (2, 3):
        assert mean(odds.try_works(turn, "squeeze", attempt) for turn in curable) == pytest.approx(
            0.75, abs=0.025
        )


def test_the_camera_is_wrong_one_time_in_twenty(tmp_path):
    async def script(rig):
        started = rig.world.now()
        assert mean([await rig.vision.judge(Check.GLAND_OUT) for _ in range(2000)]) == pytest.approx(
            0.05, abs=0.015
        )
        assert rig.world.now() - started == pytest.approx(2000 * 0.2)

    run_script(tmp_path, script, {"vision.wrong": 0.05})


@pytest.mark.parametrize(
    ("option", "default", "before", "recovery"),
    [
        ("replace_time", 3.0, PLACED, f"{FIND_NECK}, {{place: $neck}}"),
        ("reseat_time", 2.5, f"{PLACED}, decapitate", "reseat, decapitate"),
    ],
)
@pytest.mark.parametrize("extra", [0, 2])
def test_recoveries_take_their_stated_time(tmp_path, option, default, before, recovery, extra):
    options = {"world.decapitate_works": 0, **({f"world.{option}": default + extra} if extra else {})}
    took = run_steps(tmp_path, f"{before}, {recovery}", options).elapsed
    took -= run_steps(tmp_path, before, options).elapsed
    assert took == pytest.approx(default + extra)


def test_cutting_again_helps_only_after_reseating(tmp_path):
    def saved(between, pull, recut=0):
        amendment = f"{{verify: confirm_head_off, retry: {{attempts: 3, between: {between}}}}}"
        tree = write_tree(tmp_path, f"extends: mosquito-paper\namend: {{decapitate: {amendment}}}")
        options = {"world.decapitate_works": 0.5, "workcell.nudge": pull, "world.recut_works": recut}
        outcome = run_line(tree, 30, FAULTLESS | options)
        return sum(each["worked"].get("decapitate", 0) > 1 for each in outcome.channels["truth"])

    # So short a pull on the head leaves the neck between the blades for the second cut.
    assert saved("succeed", pull=10) == 0
    assert saved("reseat", pull=1000) == saved("succeed", pull=1000, recut=1) > 0


def test_two_trees_meet_the_same_mosquitoes():
    def first_tries(tree):
        truth = run_line(tree, 60, {"vision.wrong": 0}, seed=3).channels["truth"]
        return {
            each["turn"]: (each["worked"].get("pick"), each["worked"].get("place") == 1) for each in truth
        }

    assert first_tries("mosquito") == first_tries("mosquito-paper")


def test_one_seed_gives_one_run():
    first, again, other = (run_line(mosquitoes=10, seed=seed) for seed in (1, 1, 2))
    assert (first.elapsed, first.channels) == (again.elapsed, again.channels)
    assert first.channels["truth"] != other.channels["truth"]


@pytest.mark.parametrize(("error", "picked"), [(4, 1), (8, 0)])
def test_a_wrong_proboscis_keypoint_makes_a_real_miss(tmp_path, error, picked):
    async def script(rig):
        pixel = await rig.vision.locate(Landmark.PROBOSCIS)
        await rig.stage.move_to(*rig.workcell.to_counts(pixel._replace(row=pixel.row + error)), 0)
        await rig.gripper.engage()

    assert run_script(tmp_path, script, {"vision.keypoint_error": 0}).metrics["picked"] == picked


def test_a_wrong_neck_keypoint_makes_a_real_miss(tmp_path):
    steps = (
        f"approach, pick, {FIND_NECK}, {{place: {{neck: ['$(neck[0] - 400)', '$(neck[1])']}}}}, decapitate"
    )
    metrics = run_steps(tmp_path, steps).metrics
    assert (metrics["picked"], metrics["placed"], metrics["decapitated"]) == (1, 0, 0)


def test_unwashed_jaws_pick_nothing(tmp_path):
    tree = write_tree(tmp_path, "extends: mosquito-paper\nsubtrees: {gripper_cleaner: succeed}")
    assert run_line(tree, 3, FAULTLESS).metrics["picked"] == 1
