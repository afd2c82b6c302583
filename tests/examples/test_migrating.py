"""The spellings in docs/migrating.md are sound, and end as the py_trees nodes beside them do."""

import asyncio
import itertools
import re

import pytest
from py_trees import composites, decorators
from py_trees.behaviour import Behaviour
from py_trees.common import ParallelPolicy, Status

import labtree
from labtree import Failure, action, condition
from tests.test_docs import ROOT

PAGE = (ROOT / "docs" / "migrating.md").read_text("utf-8")
SPELLINGS = re.findall(r"^\|(.*?)\|.*\| `(.*)` \|$", PAGE.partition("## Nodes")[2], re.MULTILINE)
STOCK = {
    "`Sequence(memory=True)`": lambda a, b: composites.Sequence("", True, [a, b]),
    "`Selector(memory=True)`": lambda a, b: composites.Selector("", True, [a, b]),
    "`Parallel` with `SuccessOnAll`": lambda a, b: parallel(ParallelPolicy.SuccessOnAll(), a, b),
    "`Parallel` with `SuccessOnOne`": lambda a, b: parallel(ParallelPolicy.SuccessOnOne(), a, b),
    "`Parallel` with `SuccessOnSelected([a])`": lambda a, b: parallel(
        ParallelPolicy.SuccessOnSelected([a]), a, b
    ),
    "`Retry(num_failures=3)`": lambda a, b: decorators.Retry("", a, 3),
    "`Repeat(num_success=3)`": lambda a, b: decorators.Repeat("", a, 3),
    "`Inverter`": lambda a, b: decorators.Inverter("", a),
    "`FailureIsSuccess`": lambda a, b: decorators.FailureIsSuccess("", a),
    "`SuccessIsFailure`": lambda a, b: decorators.SuccessIsFailure("", a),
}


def parallel(policy, *children):
    return composites.Parallel("", policy, list(children))


class Scripted(Behaviour):
    def __init__(self, name, ticks, succeeds, ended):
        super().__init__(name)
        self.ticks, self.succeeds, self.ended = ticks, succeeds, ended

    def initialise(self):
        self.left = self.ticks

    def update(self):
        self.left -= 1
        if self.left:
            return Status.RUNNING
        self.ended.append(self.name)
        return Status.SUCCESS if self.succeeds else Status.FAILURE


def load(folder, spelling, scripts, ended):
    async def play(name):
        seconds, succeeds = scripts[name]
        await asyncio.sleep(seconds)
        ended.append(name)
        if not succeeds:
            raise Failure("NO", name)

    @action(fails=["NO"])
    async def a():
        await play("a")

    @action(fails=["NO"])
    async def b():
        await play("b")

    @condition(code="NOT_OK")
    def ok() -> bool:
        return True

    (folder / "tree.yaml").write_text(f"labtree: 1\nvars: {{x: 0}}\ntree:\n  {spelling}\n")
    return labtree.load(folder / "tree.yaml", leaves=[a, b, ok], clock="virtual")


def test_every_spelling_loads(tmp_path):
    assert len(SPELLINGS) > 30
    for _, spelling in SPELLINGS:
        assert load(tmp_path, spelling, {}, []).outline


@pytest.mark.parametrize("stock", STOCK)
def test_the_same_leaves_end_with_the_same_outcome(tmp_path, stock):
    [spelling] = [spelling for name, spelling in SPELLINGS if name.strip() == stock]
    for lengths, *outcomes in itertools.product([(2, 3), (3, 2)], [True, False], [True, False]):
        scripts, theirs, ours = dict(zip("ab", zip(lengths, outcomes, strict=True), strict=True)), [], []
        root = STOCK[stock](*(Scripted(name, *script, theirs) for name, script in scripts.items()))
        while root.status not in (Status.SUCCESS, Status.FAILURE):
            root.tick_once()
        result = load(tmp_path, spelling, scripts, ours).run()
        assert (result.status, ours) == (root.status.value.lower(), theirs), scripts
