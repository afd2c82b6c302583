"""What happens first within one instant."""

import pytest


def test_parallel_children_each_go_on_until_they_first_wait(bench):
    bench.play("""
        tree:
          parallel:
            - [step: {id: a, takes: 0}, inline: b, step: c]
            - parallel: [inline: d, [step: {id: e, takes: 0}, inline: f]]
            - inline: g
    """)
    assert bench.order == "a start, a ok, b ok, c start, d ok, e start, e ok, f ok, g ok, c ok"


@pytest.mark.parametrize("first", ["inline: a", "step: {id: a, takes: 0}", "succeed", "wait: 0"])
def test_a_parallel_that_is_decided_at_once_starts_no_more(bench, first):
    result = bench.play(f"tree: {{parallel: {{need: any, do: [{first}, step: never]}}}}")
    assert (result.status, result.elapsed) == ("success", 0)
    assert "never" not in bench.order


@pytest.mark.parametrize(
    "node", ["step: {id: a, takes: 0.3}", "sequence: [wait: 0.1, step: {id: a, takes: 0.2}]"]
)
def test_what_ends_just_in_time_is_in_time(bench, node):
    assert bench.play(f"tree: {{{node}, timeout: 0.3}}").status == "success"


def test_a_leaf_hears_of_its_halt_before_clean_up_starts(bench):
    bench.play("""
        tree:
          parallel:
            - {step: {id: a, results: [FIRE]}, always: {inline: douse}}
            - step: {id: b, takes: 5}
    """)
    assert bench.order == "a start, b start, a FIRE, b halt, douse ok"


def test_a_leaf_that_ended_before_the_halt_is_not_halted_too(bench):
    result = bench.play("tree: {parallel: [step: {id: a, results: [SLIP]}, step: {id: b, results: [JAM]}]}")
    assert (result.failure.code, result.emergency_stopped) == ("SLIP", False)
    assert bench.order == "a start, b start, a SLIP, b JAM"


def test_a_fatal_failure_overtakes_what_is_due_in_the_same_instant(bench):
    result = bench.play("tree: {parallel: [[step: a, inline: never], step: {id: b, results: [FIRE]}]}")
    assert result.failure.code == "FIRE"
    assert "never" not in bench.order


def test_a_halted_waiter_gives_up_its_place_at_a_lock(bench):
    bench.play("""
        tree:
          parallel:
            - {step: {id: a, takes: 3}, lock: arm}
            - {sequence: [{step: never, lock: arm}], timeout: 1, recover: {TIMEOUT: succeed}}
            - {step: c, lock: arm}
    """)
    assert bench.trace == "0 a start, 3 a ok, 3 c start, 4 c ok"


def test_a_lock_named_at_run_time_cannot_be_taken_beneath_its_holder(bench):
    result = bench.play("vars: {which: arm}\ntree: {sequence: [{step: a, lock: $which}], lock: arm}")
    assert result.status == "error"
    assert "held above" in result.failure.message
