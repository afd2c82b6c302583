"""Pause, step, breakpoints and questions. The operator here is a timer."""

import threading

import pytest

import labtree
from labtree import Device, events


@pytest.fixture
def operate(bench):
    def operate(script, tree, before=""):
        text = f"{before}\ntree:\n  - operator: {{script: {script}}}\n  - {tree}"
        return bench.play(text, speed=1e6)

    return operate


def test_in_a_pause_running_actions_finish_and_none_starts(bench, operate):
    operate("{0.5: pause, 5: resume}", "parallel: [[step: a, step: b], [wait: 2, inline: c]]")
    assert bench.trace == "0 a start, 1 a ok, 5 b start, 5 c ok, 6 b ok"


def test_each_step_lets_one_action_start(bench, operate):
    operate("{0.5: pause, 3: step, 5: step, 8: resume}", "[step: a, step: b, inline: c, inline: d]")
    assert bench.trace == "0 a start, 1 a ok, 3 b start, 4 b ok, 5 c ok, 8 d ok"


def test_no_timeout_fires_because_of_a_pause(operate):
    tree = "{parallel: [[step: a, step: b, set: {x: true}], {wait: {until: $x}, timeout: 2.5}], timeout: 2.5}"
    result = operate("{0.5: pause, 60: resume}", tree, "vars: {x: false}")
    assert (result.status, result.elapsed) == ("success", 61)


def test_a_timeout_goes_on_with_what_it_had_left(bench, operate):
    operate("{0.5: pause, 60: resume}", "{sequence: [step: a, step: {id: b, takes: 9}], timeout: 3}")
    assert bench.trace == "0 a start, 1 a ok, 60 b start, 62 b halt"


def test_an_action_that_hangs_in_a_pause_still_times_out(bench, operate):
    operate("{0.5: pause, 60: resume}", "{step: {id: a, takes: 99}, timeout: 2, always: {step: lift}}")
    assert bench.trace == "0 a start, 2 a halt, 2 lift start, 3 lift ok"


def test_a_guard_stays_live_in_a_pause_and_its_clean_up_runs(bench, operate):
    nested = "{sequence: [step: a, step: never], guard: $x, always: {step: lift}}"
    tree = f"parallel: [[wait: 3, set: {{x: false}}], {nested}]"
    operate("{0.5: pause, 60: resume}", tree, "vars: {x: true}")
    assert bench.trace == "0 a start, 1 a ok, 3 lift start, 4 lift ok"


def test_a_cancel_ends_a_pause(bench, operate):
    result = operate("{0.5: pause, 3: cancel, 3.5: pause}", "{step: a, always: [step: lift, step: park]}")
    assert result.status == "cancelled"
    assert bench.trace == "0 a start, 1 a ok, 3 lift start, 4 lift ok, 4 park start, 5 park ok"


def test_a_breakpoint_holds_its_node_each_time(bench):
    text = """
        vars: {n: 0}
        tree:
          - operator: {script: {5: resume, 9: resume}}
          - repeat: {times: 2, do: [step: a, set: {n: $(n + 1)}]}
    """
    run = bench.load(text, speed=1e6)
    run.set_breakpoint(next(entry.id for entry in run.outline if entry.kind == "set"))
    reader = run.events.subscribe([events.VariableSet])
    run.run()
    assert [(event.time, event.value) for event in reader.drain()] == [(0, 0), (5, 1), (9, 2)]


def test_controls_refuse_what_makes_no_sense(bench):
    run = bench.load("tree: {step: a, guard: {flag: f}}")
    for control, arguments in [
        (run.set_breakpoint, [1]),
        (run.set_breakpoint, [-1]),
        (run.fail_next, [0, "SLIP"]),
    ]:
        with pytest.raises(ValueError):
            control(*arguments)
    with pytest.raises(labtree.TreeError, match="does not declare"):
        run.fail_next(2, "NONSENSE")


def test_the_next_call_can_be_made_to_fail(bench):
    run = bench.load("tree: {step: a, retry: 2}")
    run.fail_next(1, "SLIP")
    assert run.run().recoveries[0].worked == 1


class Real(Device):
    pass


ASK = "vars: {x: null}\ntree: {ask: {question: 'Go on?', choices: [1, stop], default: stop}, save: x}"


@pytest.mark.parametrize(
    ("devices", "unattended", "answer"),
    [(None, False, "stop"), ("{r: {driver: Real}}", True, "stop"), ("{r: {driver: Real}}", False, None)],
)
def test_with_nobody_to_ask(bench, devices, unattended, answer):
    result = bench.play(ASK, devices, [Real], "wall", unattended=unattended)
    assert result.vars == {"x": answer}
    assert answer or result.failure.code == "NO_OPERATOR"


def when_asked(run, react):
    reader = run.events.subscribe([events.Asked])

    def wait():
        while not (asked := reader.drain()):
            threading.Event().wait(0.005)
        react(asked[0])

    threading.Thread(target=wait).start()


def test_an_answer_is_checked_and_keeps_the_type_of_its_choice(bench):
    run = bench.load(ASK)

    def react(asked):
        for number, text in [(asked.number, "2"), (asked.number + 1, "1")]:
            with pytest.raises(ValueError):
                run.answer(number, text)
        run.answer(asked.number, "1")

    when_asked(run, react)
    with run.attended():
        assert run.run().vars == {"x": 1}


def test_a_question_is_withdrawn_when_the_last_operator_leaves(bench):
    run = bench.load("tree: {ask: 'Ready?'}")
    presence = run.attended()
    presence.__enter__()
    when_asked(run, lambda asked: presence.__exit__(None, None, None))
    assert run.run().failure.code == "NO_OPERATOR"
