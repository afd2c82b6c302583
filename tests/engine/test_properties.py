"""The halting rules, held against random trees that are cancelled, stopped and paused at random."""

import asyncio
import os
import random
import threading
from collections import Counter

import pytest

from labtree import events
from labtree.views.state import RunState
from tests.engine.bench import Bench
from tests.engine.random_trees import RandomTree

ENDS = (events.Succeeded, events.Failed, events.Skipped, events.Halted)
TREES_PER_TEST = int(os.environ.get("LABTREE_RANDOM_TREES", "100"))


def script_for(seed):
    chance = random.Random(seed)
    when = chance.choice([0, 0.5, 1, 1.25, 2, 3, 4.5])
    pause = {
        when: "pause",
        when + 0.25: "step",
        when + 1: "step",
        when + 2: chance.choice(["resume", "cancel"]),
    }
    return chance.choice([{}, {when: "cancel"}, {when: "cancel"}, {when: "emergency_stop"}, pause])


def play(folder, seed, is_hostile):
    bench = Bench(folder)
    run = bench.load(RandomTree(seed, is_hostile).text(script_for(seed)), "{tool: {driver: Tool, id: t}}")
    run._runtime.scheduler.await_operator = lambda change: None  # the operator is a timer, so no need to pace
    reader = run.events.subscribe()
    threads, tasks = threading.active_count(), []

    async def close():
        tasks.extend(task.get_name() for task in asyncio.all_tasks() if "step" in task.get_name())

    bench.leaves[0].close = lambda self: close()
    result = run.run()
    assert threading.active_count() == threads
    assert tasks == [] or any(f.code == "HALT_FAILED" for f in (result.failure, *result.other_failures))
    return bench, result, reader.drain()


class Referee:
    """Follows the events, and asserts each rule at the moment when it could be broken."""

    def __init__(self, outline):
        self.outline = outline
        self.running = set()
        self.cleanups = {}
        self.stopping = None

    def above(self, index):
        while (entry := self.outline[index]).parent is not None:
            yield entry
            index = entry.parent

    def see(self, event):
        if type(event) is events.Started:
            self.started(self.outline[event.node])
        elif type(event) in ENDS:
            self.ended(self.outline[event.node])
        elif type(event) is events.Stopping and self.stopping != "emergency":
            self.stopping = event.reason

    def started(self, entry):
        assert entry.id not in self.running
        if entry.parent is not None:
            parent = self.outline[entry.parent]
            assert parent.id in self.running
            assert parent.kind == "parallel" or not self.running & set(parent.children), "what it replaces"
        if entry.kind == "action" and self.stopping:
            assert self.stopping != "emergency"
            assert any(each.role == "always" for each in self.above(entry.id)), "only clean-up may start"
        if entry.parent is not None and parent.kind == "lock":
            holders = [e for e in self.outline if e.kind == "lock" and self.running & set(e.children)]
            assert parent.detail not in [holder.detail for holder in holders]
        if entry.kind == "always":
            self.cleanups[entry.id] = Counter()
        if entry.role == "always":
            self.cleanups[entry.parent][entry.id] += 1
        self.running.add(entry.id)

    def ended(self, entry):
        self.running.remove(entry.id)
        assert not self.running & set(entry.children)
        if entry.kind == "always":
            counts = [self.cleanups[entry.id][step] for step in entry.children[1:]]
            assert set(counts) <= ({0, 1} if self.stopping == "emergency" else {1})


def check_leaves(bench):
    """By the leaves' own account: each start is followed by one end or one halt."""
    states = {}
    for _, note in bench.notes:
        id, what = note.split()
        if what == "start":
            assert states.get(id, "ended") in ("ended", "halted")
            states[id] = "running"
        elif id in states and what != "stopped":
            assert states[id] == "running"
            states[id] = "halted" if what == "halt" else "ended"
    assert "running" not in states.values()


@pytest.mark.parametrize("is_hostile", [False, True])
@pytest.mark.parametrize("batch", range(3))
def test_random_trees_keep_the_rules(tmp_path, batch, is_hostile):
    statuses = Counter()
    for seed in range(batch * TREES_PER_TEST, (batch + 1) * TREES_PER_TEST):
        print("seed", seed)
        bench, result, stream = play(tmp_path, seed, is_hostile)
        referee, state = Referee(bench.run.outline), RunState(bench.run.outline)
        for event in stream:
            referee.see(event)
        state.apply(stream)
        check_leaves(bench)
        runtime = bench.run._runtime
        assert not (referee.running or state.running_tips() or state.held)
        assert not (
            runtime.locks or runtime.watches.broad or runtime.gate.held or runtime.gate.running_actions
        )
        for failure in filter(None, (result.failure, *result.other_failures)):
            assert failure.traceback is None or "a mistake in the leaf" in failure.message, failure.traceback
        assert (bench.order.count("t stop") == 1) == result.emergency_stopped
        statuses[result.status] += 1
    assert {"success", "failure", "cancelled"} <= set(statuses)


def test_one_seed_gives_one_run(tmp_path):
    for seed in range(30):
        first, second = (play(tmp_path, seed, is_hostile=True)[0] for _ in range(2))
        assert first.trace == second.trace


def test_reading_the_events_changes_nothing(tmp_path):
    for seed in range(60):
        text = RandomTree(seed, is_hostile=True).text({})
        unread, read = Bench(tmp_path), Bench(tmp_path)
        read.load(text).events.subscribe()
        assert unread.play(text).as_json() == read.run.run().as_json()
        assert unread.trace == read.trace
