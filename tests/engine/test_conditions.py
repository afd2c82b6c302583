"""Guards, waits and reactive fallbacks."""

import asyncio
import threading

import pytest

from labtree import Device, action, condition


def test_a_polled_guard_is_tested_before_each_action(bench):
    result = bench.play("tree: {sequence: [put: f, inline: never], guard: {not: {flag: f}}}")
    assert (result.failure.code, bench.order) == ("CHECK_FAILED", "")


def test_a_polled_guard_halts_within_one_poll(bench):
    result = bench.play("""
        poll: 250ms
        tree:
          - put: f
          - parallel:
              - [wait: 1.1, put: {id: f, value: false}]
              - {step: {id: a, takes: 9}, guard: {flag: f}}
    """)
    assert (result.failure.code, result.failure.path) == ("LOW", "step/flag")
    assert bench.trace == "0 a start, 1.25 a halt"


def test_a_guard_sees_a_variable_that_is_false_for_no_time(bench):
    result = bench.play("""
        vars: {safe: true}
        tree:
          parallel:
            - {step: {id: a, takes: 9}, guard: $safe}
            - [wait: 1, set: {safe: false}, set: {safe: true}]
    """)
    assert (result.status, bench.trace) == ("failure", "0 a start, 1 a halt")


def test_a_guard_does_not_see_half_of_a_set(bench):
    result = bench.play(
        "vars: {a: 0, b: 0}\ntree: {sequence: [set: {a: 1, b: $a}, step: x], guard: $(a == b)}"
    )
    assert (result.status, result.vars) == ("success", {"a": 1, "b": 1})


def test_progress_that_a_leaf_publishes_reaches_guards_and_survives_the_halt(bench):
    result = bench.play("vars: {depth: 0}\ntree: {publish: {variable: depth, value: 7}, guard: $(depth < 5)}")
    assert (result.elapsed, result.vars) == (0, {"depth": 7})
    assert result.failure.message == "$(depth < 5) is false (depth is 7)"


def test_a_guard_inside_clean_up_still_guards(bench):
    result = bench.play("tree: {step: a, always: {step: never, guard: {flag: f}}}")
    assert (result.failure.code, result.failure.fatal) == ("LOW", True)


@pytest.mark.parametrize(
    "node",
    [
        "wait: {until: {flag: f}}",
        "repeat: {until: {flag: f}, do: {step: never}}",
        "fallback: [{step: never, if: {flag: f}}, step: never]",
        "{step: never, guard: {fallback: [flag: f, $(true)]}}",
        "not: {not: {flag: f}}",
    ],
)
def test_a_condition_that_cannot_tell_fails_whoever_asked(bench, node):
    bench.flags["f"] = "JAM"
    assert (bench.play(f"tree:\n  {node}").failure.code, bench.order) == ("JAM", "")


def test_a_sensor_that_dies_while_watched_halts_the_running_child(bench):
    result = bench.play("""
        tree:
          parallel:
            - [wait: 1, put: {id: f, value: JAM}]
            - fallback: {reactive: true, do: [{step: no, if: {flag: f}}, step: {id: a, takes: 9, stops: 1}]}
    """)
    assert result.failure.code == "JAM"
    assert bench.order == "a start, a halt, a stopped"


def test_a_reactive_fallback_takes_the_first_child_that_is_true_once_the_old_one_has_stopped(bench):
    bench.play("""
        vars: {fire: false, low: false}
        tree:
          parallel:
            - [wait: 1, set: {low: true}, wait: 1, set: {fire: true}]
            - fallback:
                reactive: true
                do: [{step: flee, if: $fire}, {step: charge, if: $low}, step: {id: work, takes: 9, stops: 2}]
    """)
    assert bench.trace == "0 work start, 1 work halt, 3 work stopped, 3 flee start, 4 flee ok"


def test_a_subtree_of_conditions_is_watched_through_its_parameters(bench):
    result = bench.play("""
        vars: {level: 0}
        subtrees:
          above: {params: {value: required, limit: 2}, do: {check: $(value > limit)}}
        tree:
          parallel:
            - wait: {until: {above: $level}}
            - repeat: {times: 3, do: [wait: 1, set: {level: $(level + 1)}]}
    """)
    assert (result.status, result.elapsed) == ("success", 3)


def test_a_wait_notices_that_a_leaf_has_changed_an_object(bench):
    @action
    def add(items: list):
        items.append(1)

    text = "vars: {rack: []}\ntree: {parallel: [wait: {until: $(len(rack) > 0)}, [wait: 2, add: $rack]]}"
    assert bench.play(text, leaves=[add]).elapsed == 2


@pytest.mark.parametrize("clock", ["virtual", "wall"])
def test_a_device_that_notifies_is_not_polled(bench, clock):
    tests = []

    class Door(Device):
        simulated = notifies = True
        is_open = False

        def swing(self):
            self.is_open = True
            self.changed()

    @condition
    def door_open(door: Door):
        tests.append(door.is_open)
        return door.is_open

    @action
    def push(door: Door):
        swing = door.swing if clock == "virtual" else threading.Thread(target=door.swing).start
        asyncio.get_running_loop().call_later(0.2, swing)

    text = "poll: 1ms\ntree: [push, wait: {until: door_open}]"
    assert bench.play(text, "{door: {driver: Door}}", [Door, door_open, push], clock).status == "success"
    assert tests == [False, True]


@pytest.mark.parametrize("node", ["{step: a, guard: closed}", "[closed, step: a]"])
@pytest.mark.parametrize("slip, advice", [("awaited", "cannot wait"), ("called", "() is missing")])
def test_an_answer_that_was_never_fetched_is_a_bug_and_not_true(bench, node, slip, advice):
    async def ask_the_door():
        return False

    @condition
    def closed():
        return ask_the_door() if slip == "awaited" else threading.Event().is_set

    result = bench.play(f"tree: {node}", leaves=[closed])
    assert (result.status, bench.order) == ("error", "")
    assert advice in result.failure.message


def test_a_silent_device_is_polled_even_if_it_is_empty(bench):
    class Rack(Device):
        simulated = True

        def __len__(self):
            return 0

    class Door(Device):
        simulated = notifies = True

    @condition
    def ready(rack: Rack, door: Door):
        return asyncio.get_running_loop().time() >= 1

    devices = "{rack: {driver: Rack}, front: {driver: Door}}"
    result = bench.play("tree: {wait: {until: {ready: {door: front}}}}", devices, [Rack, Door, ready])
    assert (result.status, result.elapsed) == ("success", 1)
