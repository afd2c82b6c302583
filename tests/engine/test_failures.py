"""What a failure says, and how fatal ones and bugs travel."""

import asyncio
import pickle

import pytest

from labtree import Failure, action, condition


def test_a_failure_names_its_node_and_what_was_tried(bench):
    result = bench.play("""
        subtrees:
          pick:
            - step: {id: a, results: [SLIP]}
              retry: {attempts: 2, between: {inline: fix}}
        tree: {pick: {}, name: first tube}
    """)
    failure = result.failure
    assert (failure.path, failure.file, failure.line) == (
        "first tube/step",
        str(bench.folder / "tree.yaml"),
        4,
    )
    assert failure.tried == ("retry at tree.yaml:5: 2 attempts, with inline between",)
    assert [(r.kind, r.code, r.tried, r.worked) for r in result.recoveries] == [("retry", "SLIP", 1, 0)]
    assert vars(pickle.loads(pickle.dumps(result)).failure) == vars(failure)


def test_a_timeout_names_what_was_still_running(bench):
    result = bench.play("tree:\n  sequence: [step: a, {step: {id: b, takes: 9}, name: rinse}]\n  timeout: 2s")
    assert result.failure.message == "not done after 2 s (tree.yaml:4); still running: rinse (tree.yaml:3)"


def test_a_failure_in_a_handler_has_the_handled_one_as_its_cause(bench):
    result = bench.play("""
        subtrees: {fix: {flag: f}}
        tree: {step: {id: a, results: [SLIP]}, recover: {SLIP: fix}}
    """)
    assert (result.failure.code, result.failure.cause.code, result.failure.cause.cause) == (
        "LOW",
        "SLIP",
        None,
    )


def test_a_failure_that_is_passed_on_is_not_its_own_cause(bench):
    result = bench.play("tree:\n  step: {id: a, results: [SLIP]}\n  recover: {any: {fail: $failure}}")
    assert (result.failure.line, result.failure.cause) == (3, None)


def test_a_handler_can_make_a_failure_fatal(bench):
    result = bench.play("""
        tree:
          sequence: [{step: {id: a, results: [SLIP]}, recover: {any: {fail: {code: $failure, fatal: true}}}}]
          retry: 3
    """)
    assert (result.failure.code, result.failure.fatal, result.elapsed) == ("SLIP", True, 1)


def test_the_first_fatal_failure_is_the_result_and_later_ones_stand_beside_it(bench):
    result = bench.play("tree: {step: {id: a, results: [FIRE]}, always: {step: {id: b, results: [bug]}}}")
    assert (result.status, result.failure.code) == ("failure", "FIRE")
    assert [other["code"] for other in result.as_json()["other_failures"]] == ["BUG"]


def test_a_fatal_failure_inside_clean_up_is_not_retried_but_the_list_goes_on(bench):
    bench.play("tree: {step: a, always: [{step: {id: b, results: [FIRE]}, retry: 3}, step: c]}")
    assert bench.order == "a start, a ok, b start, b FIRE, c start, c ok"


def test_a_failed_clean_up_keeps_the_failure_that_came_before_it(bench):
    result = bench.play("tree: {step: {id: a, results: [SLIP]}, always: {step: {id: b, results: [JAM]}}}")
    assert (result.failure.code, result.failure.cause.code) == ("JAM", "SLIP")


@pytest.mark.parametrize(
    "error", [SystemExit(0), asyncio.CancelledError(), KeyboardInterrupt(), StopIteration()]
)
@pytest.mark.parametrize("kind", ["inline", "async", "thread"])
def test_any_exception_in_a_leaf_is_a_bug_and_clean_up_runs(bench, error, kind):
    def broken():
        raise error

    async def broken_later():
        await asyncio.sleep(1)
        raise error

    leaf = action(broken_later) if kind == "async" else action(blocking=kind == "thread")(broken)
    result = bench.play(f"tree: {{{leaf.__name__}: {{}}, retry: 2, always: {{step: park}}}}", leaves=[leaf])
    assert (result.status, result.exit_code, bench.order) == ("error", 3, "park start, park ok")
    assert "raise error" in result.failure.traceback


@pytest.mark.parametrize(
    "node",
    [
        "step: {id: a, takes: $text}",
        "wait: $text",
        "{step: a, timeout: $text}",
        "{step: a, retry: $zero}",
        "{step: a, if: $(1 / zero)}",
        "{step: a, guard: $(1 / zero)}",
        "repeat: {times: $text, do: succeed}",
        "for_each: {in: $zero, as: x, do: succeed}",
        "parallel: {need: $zero, do: [succeed]}",
        "fail: $zero",
        "set: {x: $text.nothing}",
    ],
)
def test_a_value_that_cannot_be_used_is_a_bug_with_its_line(bench, node):
    result = bench.play(f"vars: {{zero: 0, text: soon}}\ntree:\n  - {node}")
    assert (result.status, result.failure.line, bench.order) == ("error", 4, "")


def test_one_instance_raised_in_two_places_is_two_failures(bench):
    shared = Failure("SLIP", data={"force": 3})

    @action
    def slip():
        raise shared

    result = bench.play("tree:\n  slip:\n  recover:\n    SLIP: slip", leaves=[slip])
    assert (result.failure.line, result.failure.cause.line, shared.line) == (5, 3, 0)
    assert result.as_json()["failure"]["data"] == {"force": 3}


def test_a_leaf_that_outlives_its_grace_is_abandoned(bench):
    result = bench.play(
        "grace: 2s\ntree: {step: {id: a, takes: 9, stops: 60}, timeout: 1, always: {step: never}}"
    )
    assert (result.failure.code, result.elapsed, bench.order) == ("HALT_FAILED", 3, "a start, a halt")


@pytest.mark.parametrize(
    ("halter", "reason"),
    [
        ("{worker: {}, timeout: 1}", "TIMEOUT"),
        ("{parallel: [worker, {step: {id: b, takes: 1, results: [JAM]}}]}", "JAM"),
        ("{parallel: [{worker: {}, guard: $clear}, [wait: 1, set: {clear: false}]]}", "CHECK_FAILED"),
    ],
)
@pytest.mark.parametrize(
    ("worker", "code"),
    [
        ("{step: {id: a, takes: 9, stops: 60}}", "HALT_FAILED"),
        ("{step: {id: a, takes: 9}, always: {step: {id: c, results: [STUCK]}}}", "STUCK"),
    ],
)
def test_a_halt_that_goes_wrong_does_not_hide_why_it_began(bench, halter, reason, worker, code):
    result = bench.play(f"grace: 2s\nvars: {{clear: true}}\nsubtrees: {{worker: {worker}}}\ntree: {halter}")
    assert [result.failure.code, *(other.code for other in result.other_failures)] == [code, reason]


def test_what_a_halted_leaf_returns_is_dropped(bench):
    @action
    async def stubborn():
        try:
            await asyncio.sleep(9)
        except asyncio.CancelledError:
            return "partial"

    result = bench.play("vars: {x: 0}\ntree: {stubborn: {}, save: x, timeout: 1}", leaves=[stubborn])
    assert (result.failure.code, result.vars) == ("TIMEOUT", {"x": 0})


def test_a_fault_in_the_engine_still_stops_and_closes_the_devices(bench):
    run = bench.load("tree: {parallel: [step: a, step: {id: b, takes: 9}]}", "{t: {driver: Tool, id: t}}")
    run.root.resume = None
    assert run.run().status == "error"
    assert bench.order == "t open, a start, b start, a ok, t stop, b halt, t close"


@pytest.mark.parametrize(
    "node",
    [
        "switch: {value: $x, cases: {1: succeed}}",
        "ask: {question: Where, choices: [$x, 1], default: 1}",
        "log: it is $n",
    ],
)
def test_a_value_that_cannot_be_compared_or_shown_is_a_bug_and_clean_up_runs(bench, node):
    class Pose:
        def __eq__(self, other):
            raise ValueError("only a pose compares with a pose")

    @action
    def measure(is_huge: bool):
        return 10**5000 if is_huge else Pose()

    steps = f"[{{measure: false, save: x}}, {{measure: true, save: n}}, {node}]"
    result = bench.play(f"tree: {{sequence: {steps}, always: {{inline: park}}}}", leaves=[measure])
    assert (result.status, result.failure.line, bench.order) == ("error", 2, "park ok")


def test_a_false_check_of_a_value_that_cannot_be_shown_is_an_ordinary_failure(bench):
    @action
    def measure():
        return 10**5000

    result = bench.play("tree: [{measure: {}, save: n}, check: $(n is null)]", leaves=[measure])
    assert (result.status, result.failure.code) == ("failure", "CHECK_FAILED")
    assert not result.emergency_stopped


@pytest.mark.parametrize("leaf", ["now", "later", "sense"])
def test_a_failure_subclass_that_skips_its_base_is_a_bug_and_clean_up_runs(bench, leaf):
    class Slipped(Failure):
        def __init__(self, force):
            self.force = force

    @action
    def now():
        raise Slipped(3)

    @action
    async def later():
        raise Slipped(3)

    @condition
    def sense():
        raise Slipped(3)

    result = bench.play(f"tree: {{{leaf}: , always: {{inline: park}}}}", leaves=[now, later, sense])
    assert (result.status, bench.order) == ("error", "park ok")
    assert "Slipped.__init__ must call super()" in result.failure.message


def test_a_syntax_error_in_what_a_leaf_parses_is_named(bench):
    @action
    def parse():
        compile("(1,", "reply", "eval")

    assert bench.play("tree: parse", leaves=[parse]).failure.message.startswith("SyntaxError: ")
