"""`labtree.run`, `run_async` and `load`."""

import asyncio
import json
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

import labtree
from labtree import action

COUNTER = """
from labtree import action
calls = []

@action
def count(items: list) -> int:
    calls.append(1)
    items.append(1)
    return len(calls) + len(items)
"""


def test_runs_share_no_state(tmp_path):
    (tmp_path / "lab.py").write_text(COUNTER)
    tree = tmp_path / "tree.yaml"
    tree.write_text("labtree: 1\nleaves: [lab.py]\nparams: {p: []}\nvars: {n: 0}\ntree: {count: $p, save: n}")
    given = []
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: labtree.run(tree, set={"p": given}), range(8)))
    assert [result.vars for result in results] == [{"n": 2}] * 8
    assert given == []


def test_signal_handlers_are_put_back(bench):
    before = signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)
    bench.play("tree: succeed")
    assert (signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)) == before


def test_a_run_happens_once(bench):
    bench.play("tree: succeed")
    with pytest.raises(RuntimeError, match="once"):
        bench.run.run()


def test_run_inside_a_loop_points_to_run_async(bench):
    async def main():
        bench.play("tree: succeed")

    with pytest.raises(RuntimeError, match="run_async"):
        asyncio.run(main())


def test_run_async_uses_the_callers_loop_and_leaves_no_task(bench):
    loops = []

    @action
    async def where():
        loops.append(asyncio.get_running_loop())

    async def main():
        text = "tree: [where, {step: {id: a, takes: 9}, timeout: 10ms}]"
        result = await bench.load(text, "{t: {driver: Tool, id: t}}", [where], "wall").run_async()
        assert (result.failure.code, loops) == ("TIMEOUT", [asyncio.get_running_loop()])
        assert asyncio.all_tasks() == {asyncio.current_task()}

    asyncio.run(main())


@pytest.mark.parametrize("options", [{"clock": "wall"}, {"clock": "virtual", "speed": 1}])
@pytest.mark.parametrize("ends_the_loop", [False, True])
def test_cancelling_run_async_halts_and_closes_first(bench, options, ends_the_loop):
    text = "tree: {step: {id: a, takes: 60, stops: 0.01}, always: {step: {id: park, takes: 0.01}}}"

    async def main():
        task = asyncio.create_task(bench.load(text, "{t: {driver: Tool, id: t}}", **options).run_async())
        while "a start" not in bench.order:
            await asyncio.sleep(0.005)
        if not ends_the_loop:
            task.cancel()
            with pytest.raises(asyncio.CancelledError):
                await task

    asyncio.run(main())
    assert bench.order.startswith("t open, a start, a halt")
    assert bench.order.endswith("park start, park ok, t close")


def test_a_task_that_a_leaf_left_behind_does_not_outlive_the_run(bench):
    tasks = []

    @action
    async def spawn():
        tasks.append(asyncio.create_task(asyncio.sleep(1e9)))

    bench.play("tree: spawn", leaves=[spawn], clock="wall")
    assert tasks[0].cancelled()


def test_the_result_is_strict_json_whatever_the_variables_hold(bench):
    @action
    def odd():
        circle = [float("nan"), {1: b"ab"}, {3, 2}, object()]
        circle.append(circle)
        return circle

    result = bench.play("vars: {x: 0}\ntree: {odd: {}, save: x}", leaves=[odd])
    assert json.loads(json.dumps(result.as_json(), allow_nan=False)) == {
        "status": "success",
        "elapsed": 0,
        "seed": 0,
        "vars": {"x": [None, {"1": "<2 bytes>"}, [2, 3], "<object>", "…"]},
        "metrics": {},
        "failure": None,
    }
