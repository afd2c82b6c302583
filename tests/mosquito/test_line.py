"""The two trees, from start-up to a drained table."""

import json
import tracemalloc
from collections import Counter

import pytest

import labtree
from labtree.behaviours.mosquito.ledger import STATUSES
from tests.mosquito.support import FAULTLESS, TREES, assert_parked, run_line, write_tree

CHANCES = [*FAULTLESS, "world.hopeless", "world.neck_hidden", "world.obstructed"]


@pytest.mark.parametrize("tree", TREES)
@pytest.mark.parametrize("count", [0, 1, 80])
def test_a_faultless_line_turns_every_mosquito_into_a_gland(tree, count):
    outcome = run_line(tree, count, FAULTLESS)
    assert outcome.status == "success"
    for metric in ("mosquitoes", "picked", "placed", "decapitated", "glands"):
        assert outcome.metrics[metric] == count
    records = outcome.channels["mosquito"]
    assert [each["mosquito"] for each in records] == list(range(1, count + 1))
    assert all(each["status"] == "OK" and each["finished"] and each["cleaned"] for each in records)
    assert_parked(outcome)


@pytest.mark.parametrize("tree", TREES)
def test_the_default_is_thirty_mosquitoes(tree):
    assert labtree.run(tree).metrics["mosquitoes"] == 30


def test_checks_and_recoveries_raise_yield_and_throughput():
    paper, improved = (run_line(tree, 500) for tree in TREES)
    assert improved.metrics["glands"] > 1.6 * paper.metrics["glands"]
    assert improved.metrics["glands_per_hour"] > 1.2 * paper.metrics["glands_per_hour"]
    assert_parked(improved)


def test_the_stations_work_at_the_same_time():
    slow = {"squeezer.stroke_time": 2.5, "slot_cleaner.wash_time": 6}

    def steady_cycle(options):
        records = run_line("mosquito-paper", 20, {**FAULTLESS, **options}).channels["mosquito"]
        return records[19]["started"] - records[14]["started"]

    assert steady_cycle(slow) == pytest.approx(steady_cycle({}))


def test_only_ok_slots_are_squeezed_and_every_used_slot_is_cleaned():
    outcome = run_line(mosquitoes=100, options={"world.empty": 0.3, "world.place_works": 0.4})
    for record in outcome.channels["mosquito"]:
        passed_dissector = record["status"] in ("OK", "FAILED_SQUEEZE", "FAILED_EXTRACT")
        assert ("squeeze" in record["tries"]) == passed_dissector
        assert record["cleaned"]
    believed, true = (
        sorted((each["mosquito"], each["slot"]) for each in outcome.channels[name])
        for name in ("mosquito", "truth")
    )
    assert believed == true
    assert len(true) == 100
    assert json.loads(json.dumps(outcome.channels)) == outcome.channels
    assert [STATUSES[number] for number in outcome.channels["table"][-1]["statuses"]] == ["EMPTY"] * 72


def test_an_empty_slot_is_not_cleaned_but_an_unknown_one_is():
    # The cleaner meets the 12 slots that were behind the dissector at the start, and then only empty ones.
    options = {"world.empty": 1}
    assert run_line(options=options, fail=["clean_slot:STALLED@12"]).failure.code == "STALLED"
    assert run_line(options=options, fail=["clean_slot:STALLED@13"]).failure.code == "OUT_OF_MOSQUITOES"


@pytest.mark.parametrize(
    ("fault", "status"),
    [
        ("approach:FAILED_VALIDATE", "FAILED_APPROACH"),
        ("confirm_picked:FAILED_PICK", "FAILED_PICK"),
        ("find_neck:NO_NECK", "FAILED_PLACE"),
        ("place:FAILED_PLACE", "FAILED_PLACE"),
        ("decapitate:FAILED_DECAPITATE", "FAILED_DECAPITATE"),
        ("squeeze:FAILED_SQUEEZE", "FAILED_SQUEEZE"),
        ("collect:FAILED_EXTRACT", "FAILED_EXTRACT"),
    ],
)
@pytest.mark.parametrize("tree", TREES)
def test_a_step_that_keeps_failing_costs_the_mosquito_but_not_the_run(tree, fault, status):
    outcome = run_line(tree, 2, FAULTLESS, fail=[f"{fault}@all"])
    assert (outcome.status, outcome.metrics["glands"]) == ("success", 0)
    assert [each["status"] for each in outcome.channels["mosquito"]] == [status] * 2
    assert_parked(outcome)


@pytest.mark.parametrize(
    ("fault", "paper_glands"),
    [
        ("pick:FAILED_PICK", 1),
        ("confirm_picked:FAILED_PICK", 1),
        ("find_neck:NO_NECK", 1),
        ("place:FAILED_PLACE", 0),
        ("decapitate:FAILED_DECAPITATE", 0),
        ("squeeze:FAILED_SQUEEZE", 0),
        ("collect:FAILED_EXTRACT", 0),
    ],
)
def test_which_single_failures_each_tree_recovers_from(fault, paper_glands):
    glands = [run_line(tree, 1, FAULTLESS, fail=[fault]).metrics["glands"] for tree in TREES]
    assert glands == [paper_glands, 1]


def test_a_slot_that_was_not_cleaned_gets_no_mosquito_until_it_is():
    # The cleaner's thirteenth slot is slot 0, which held the first mosquito.
    outcome = run_line("mosquito-paper", 145, FAULTLESS, fail=["clean_slot:FAILED_CLEAN@13"])
    in_slot_0 = [
        (each["turn"], each["cleaned"]) for each in outcome.channels["mosquito"] if each["slot"] == 0
    ]
    assert in_slot_0 == [(0, False), (144, True)]
    assert outcome.metrics["glands"] == 145


@pytest.mark.parametrize("option", CHANCES)
@pytest.mark.parametrize("chance", [0, 1])
def test_every_certainty_ends_safely(option, chance):
    outcome = run_line(mosquitoes=5, options={option: chance})
    if (option, chance) == ("world.empty", 1):
        assert outcome.failure.code == "OUT_OF_MOSQUITOES"
    else:
        assert (outcome.status, outcome.metrics["mosquitoes"]) == ("success", 5)
    assert_parked(outcome)


def test_a_table_that_cannot_be_cleaned_stops_the_line():
    outcome = run_line(mosquitoes=100, options={"world.obstructed": 1})
    assert outcome.failure.code == "OUT_OF_MOSQUITOES"
    assert_parked(outcome)


@pytest.mark.parametrize("keypoint_error", [3, 30, 300])
def test_bad_vision_and_obstructed_tools_cost_only_yield(keypoint_error):
    options = {"vision.keypoint_error": keypoint_error, "vision.wrong": 0.3, "world.obstructed": 0.2}
    outcome = run_line(mosquitoes=60, options=options)
    assert outcome.status == "success"
    assert Counter(each["status"] for each in outcome.channels["mosquito"])["OK"] < 40
    assert len(outcome.channels["truth"]) == outcome.metrics["mosquitoes"] == 60
    assert_parked(outcome)


def test_a_short_amendment_adds_a_recovery(tmp_path):
    tree = write_tree(
        tmp_path,
        """
extends: mosquito-paper
amend:
  decapitate:
    verify: confirm_head_off
    retry: {attempts: 3, only: FAILED_DECAPITATE, between: reseat}
""",
    )
    paper, amended = (run_line(each, 60) for each in ("mosquito-paper", tree))
    assert amended.metrics["placed"] == paper.metrics["placed"]
    assert amended.metrics["decapitated"] > paper.metrics["decapitated"]
    assert_parked(amended)


def test_memory_does_not_grow_with_the_run():
    def peak(count):
        run = labtree.load("mosquito", set={"mosquitoes": count})
        tracemalloc.start()
        try:
            assert run.run().status == "success"
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(300) - peak(50) < 50_000


def test_stations_in_the_wrong_order_are_refused():
    with pytest.raises(labtree.TreeError, match="extractor"):
        labtree.run("mosquito", set={"ledger.extractor": 20})
