"""Leaves on threads, stock py_trees behaviours, and injected faults."""

import asyncio
import types

import py_trees
import pytest
from py_trees.common import Status

from labtree import Context, action, events


def test_the_virtual_clock_stands_still_for_a_thread(bench):
    result = bench.play("vars: {x: 0}\ntree: {threaded: {id: a, works: 0.1}, save: x, timeout: 1ms}")
    assert (result.status, result.elapsed, result.vars) == ("success", 0, {"x": "a"})


def test_the_virtual_clock_stands_still_for_an_executor(bench):
    @action
    async def think():
        return await asyncio.to_thread(sum, range(1_000_000))

    assert bench.play("tree: {think: {}, timeout: 1ms}", leaves=[think]).status == "success"


def test_on_the_virtual_clock_threads_end_in_the_order_they_began(bench):
    bench.play("tree: {parallel: [[threaded: {id: a, works: 0.05}, inline: a], [threaded: b, inline: b]]}")
    assert bench.order == "a ok, b ok"


@pytest.mark.parametrize("clock", ["virtual", "wall"])
def test_a_halted_thread_is_told_and_awaited(bench, clock):
    text = """
        tree:
          parallel: {need: any, do: [{threaded: {id: a, works: 60}, always: {inline: b}}, threaded: c]}
    """
    assert (bench.play(text, clock=clock).status, bench.order) == ("success", "a halt, b ok")


@pytest.mark.parametrize("clock", ["virtual", "wall"])
@pytest.mark.parametrize("arguments", ["works: 1.5, heeds: false", "works: 60, result: JAM"])
def test_a_thread_that_will_not_stop_is_an_emergency(bench, clock, arguments):
    text = f"grace: 0.2\ntree: {{parallel: {{need: any, do: [threaded: {{id: a, {arguments}}}, succeed]}}}}"
    result = bench.play(text, clock=clock)
    assert (result.failure.code, result.emergency_stopped) == ("HALT_FAILED", True)


def test_a_thread_can_set_a_variable(bench):
    @action(blocking=True)
    def count(context: Context):
        context.set("n", 3)

    assert bench.play("vars: {n: 0}\ntree: [count, check: $(n == 3)]", leaves=[count]).status == "success"


def test_setting_an_undeclared_variable_is_a_bug(bench):
    result = bench.play("vars: {depth: 0}\ntree: {publish: {variable: dept, value: 1}}")
    assert result.status == "error"
    assert "Did you mean 'depth'?" in result.failure.message


@pytest.fixture
def stock(bench):
    class Blink(py_trees.behaviour.Behaviour):
        def __init__(self, name, ticks: int, end: str = "SUCCESS"):
            super().__init__(name)
            self.ticks, self.end = ticks, end

        def setup(self, **kwargs):
            bench.note("setup")

        def initialise(self):
            self.left = self.ticks

        def update(self):
            self.left -= 1
            self.feedback_message = "the lamp is out"
            return Status.RUNNING if self.left else Status[self.end]

        def terminate(self, new_status):
            bench.note(new_status.name)

        def shutdown(self):
            bench.note("shutdown")

    return lambda text: bench.play(f"poll: 1s\n{text}", leaves=[Blink])


def test_a_stock_behaviour_is_set_up_once_and_ticked_every_poll(bench, stock):
    stock("tree: [wait: 1, repeat: {times: 2, do: {Blink: 3}}]")
    assert bench.trace == "0 setup, 3 SUCCESS, 5 SUCCESS, 5 shutdown"


@pytest.mark.parametrize(("clock", "warnings"), [("virtual", 1), ("wall", 0)])
def test_a_stock_timer_is_warned_of_on_the_virtual_clock(bench, clock, warnings):
    tree = "tree: {for_each: {in: [0.001, 0.002], as: seconds, do: {Timer: {duration: $seconds}}}}"
    run = bench.load(tree, leaves=[py_trees.timers.Timer], clock=clock)
    reader = run.events.subscribe()
    assert run.run().status == "success"
    logs = [event for event in reader.drain() if isinstance(event, events.Log)]
    assert sum("counts real seconds" in log.text for log in logs) == warnings


def test_a_stock_behaviour_with_changing_arguments_is_made_for_each_call(bench, stock):
    stock("tree: {for_each: {in: [1, 2], as: n, do: {Blink: $n}}}")
    assert bench.trace == "0 setup, 0 SUCCESS, 0 shutdown, 0 setup, 1 SUCCESS, 1 shutdown"


@pytest.mark.parametrize(
    ("node", "code", "terminated"),
    [
        ("Blink: {ticks: 2, end: FAILURE}", "FAILED", "FAILURE"),
        ("Blink: 9, timeout: 1.5", "TIMEOUT", "INVALID"),
        ("Blink: {ticks: 2, end: NONSENSE}", "BUG", "INVALID"),
    ],
)
def test_a_stock_behaviour_is_always_terminated(bench, stock, node, code, terminated):
    assert stock(f"tree: {{{node}}}").failure.code == code
    assert bench.order == f"setup, {terminated}, shutdown"


@pytest.mark.parametrize(
    ("fault", "trace"),
    [
        ("step:SLIP", "0 a start, 1 a ok, 1 b start, 2 b ok"),
        ("step:SLIP@all", ""),
        ("step#2:SLIP@all", "0 a start, 1 a ok"),
        ("step:cancel+0.5@2", "0 a start, 1 a ok, 1 b start, 1.5 b halt"),
        ("step:cancel", "0 a start, 0 a halt"),
        ("step#1:hang", "0 a start, 1 a ok, 5 a start, 6 a ok, 6 b start, 7 b ok"),
    ],
)
def test_injected_faults(bench, fault, trace):
    bench.play("tree: [{step: a, timeout: 5, retry: 2}, step: b]", fail=[fault])
    assert bench.trace == trace


@pytest.mark.parametrize(("code", "status"), [("LOW", "success"), ("JAM", "failure")])
def test_an_injected_fault_makes_a_condition_false_or_unable_to_tell(bench, code, status):
    bench.flags["f"] = True
    assert bench.play("tree: {not: {flag: f}}", fail=[f"flag:{code}"]).status == status


def test_a_type_alias_beside_the_leaves_is_no_leaf(bench):
    module = types.ModuleType("aliases")
    module.Point = tuple[float, float]  # Python 3.10 takes it for a class
    assert bench.play("tree: succeed", leaves=[module]).status == "success"
