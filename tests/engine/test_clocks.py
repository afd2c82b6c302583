"""Virtual time, and loops that must starve nothing."""

import asyncio
import threading
import time

import pytest

import labtree
from labtree import action, events


def test_a_year_passes_exactly(bench):
    assert bench.play("tree: {repeat: {times: 365, do: [wait: 23.9h, wait: 6min]}}").elapsed == 365 * 86400


def test_speed_paces_the_virtual_clock(bench):
    began = time.monotonic()
    assert bench.play("tree: {repeat: {times: 10, do: {wait: 1}}}", speed=50).elapsed == 10
    assert time.monotonic() - began >= 0.19


def test_the_wall_clock_cannot_be_paced(bench):
    with pytest.raises(labtree.TreeError, match="--speed"):
        bench.load("tree: succeed", clock="wall", speed=5)


def test_max_time_is_a_timeout_on_the_root(bench):
    result = bench.play("tree: {step: {id: a, takes: 99}, always: {step: park}}", max_time="1min")
    assert (result.failure.code, result.elapsed) == ("TIMEOUT", 61)


ENDLESS = [
    "repeat: {do: succeed}",
    "repeat: {do: {not: {flag: f}}}",
    "repeat: {do: {step: {id: a, takes: 0}}}",
    "{fail: SLIP, retry: forever}",
    "parallel: [repeat: {do: [wait: {until: $x}, set: {x: false}]}, "
    "repeat: {do: [wait: {until: $(not x)}, set: {x: true}]}]",
    "fallback: {reactive: true, do: [{succeed: {}, if: $x}, "
    "{sequence: [set: {x: true}, wait: 1], always: {set: {x: false}}}]}",
]


@pytest.mark.parametrize("loop", ENDLESS)
def test_a_loop_in_which_no_virtual_time_passes_is_an_error_that_names_its_line(bench, loop):
    result = bench.play(f"vars: {{x: false}}\ntree:\n  sequence:\n    - {loop}\n  always: {{inline: park}}")
    assert (result.status, result.failure.code, result.failure.line) == ("error", "NO_PROGRESS", 5)
    assert bench.order.endswith("park ok")


@pytest.mark.parametrize("loop", [*ENDLESS, "repeat: {times: 1000000000000, do: succeed}"])
def test_a_loop_of_instant_steps_starves_no_timer(bench, loop):
    text = (
        f"vars: {{x: false}}\ntree:\n  parallel:\n    need: any\n    do:\n      - {loop}\n      - wait: 20ms"
    )
    assert bench.play(text, clock="wall").status == "success"


def test_a_row_of_slow_inline_leaves_does_not_outrun_a_timeout(bench):
    result = bench.play(
        f"tree: {{sequence: [{'inline: {id: a, blocks: 0.02}, ' * 50}], timeout: 50ms}}", clock="wall"
    )
    assert result.failure.code == "TIMEOUT"
    assert len(bench.notes) < 50


def test_a_long_instant_loop_can_be_cancelled_on_the_virtual_clock(bench):
    run = bench.load("tree: {repeat: {times: 1000000000000, do: {not: {flag: f}}}}")
    threading.Timer(0.1, run.cancel).start()
    assert run.run().status == "cancelled"


def test_a_loop_that_counts_its_way_to_an_end_is_no_error(bench):
    assert bench.play(
        "vars: {n: 0}\ntree: {repeat: {until: $(n == 30000), do: {set: {n: $(n + 1)}}}}"
    ).vars == {"n": 30000}


def test_a_deadlock_names_both_lines(bench):
    result = bench.play("""
        tree:
          parallel:
            - {sequence: [wait: 1, {step: a, lock: y}], lock: x}
            - {sequence: [wait: 1, {step: b, lock: x}], lock: y}
    """)
    assert result.status == "error"
    assert "tree.yaml:4" in result.failure.message and "tree.yaml:5" in result.failure.message


def test_clean_up_that_nothing_can_wake_ends_in_an_emergency_stop(bench):
    result = bench.play("vars: {x: false}\ntree: {step: a, always: {wait: {until: $x}}}")
    assert (result.status, result.emergency_stopped) == ("error", True)


def test_a_leaf_that_spins_on_sleep_zero_is_an_error(bench, monkeypatch):
    monkeypatch.setattr("labtree.engine.clock._MOST_ROUNDS_IN_AN_INSTANT", 1000)

    @action
    async def spin():
        while True:
            await asyncio.sleep(0)

    assert bench.play("tree: spin", leaves=[spin]).failure.code == "NO_PROGRESS"


def test_a_leaf_that_blocks_the_loop_is_named_once(bench):
    warnings = []

    @action
    async def slow_driver():
        while not warnings:
            time.sleep(0.01)
            warnings.extend(reader.drain())

    run = bench.load("tree: [slow_driver, threaded: {id: a, works: 0.4}]", leaves=[slow_driver], clock="wall")
    reader = run.events.subscribe([events.Log])
    run.run()
    [warning] = warnings + reader.drain()
    assert warning.is_warning and warning.text.startswith("the leaf slow_driver is blocking")


@pytest.mark.parametrize("slow", ["inline: {id: a, blocks: 0.1}", "dawdle"])
@pytest.mark.parametrize("late", ["inline: late", "step: late", "threaded: {id: late, works: 9}"])
def test_only_clean_up_starts_once_a_timeout_has_run_out(bench, slow, late):
    @action
    async def dawdle():
        time.sleep(0.1)

    tree = f"tree: {{sequence: [{slow}, {late}], timeout: 50ms, always: {{inline: park}}}}"
    result = bench.play(tree, leaves=[dawdle], clock="wall")
    assert result.failure.code == "TIMEOUT"
    assert "late" not in bench.order
    assert bench.order.endswith("park ok")
