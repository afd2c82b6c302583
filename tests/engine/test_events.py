"""The event stream, and py_trees' own ways of looking at a tree."""

import py_trees
import pytest

from labtree import Context, action, events
from labtree.views.state import RunState


def test_the_stream_tells_the_story_of_a_run(bench):
    @action
    def measure(context: Context):
        context.emit("force", 2.5)
        context.log("touched")
        return [1]

    text = """
        tree:
          - {step: {id: a, results: [SLIP, ok]}, retry: 2}
          - {measure: {}, save: x}
          - {wait: 9, timeout: 1}
    """
    run = bench.load(text, leaves=[measure])
    reader = run.events.subscribe()
    result = run.run()
    stream = reader.drain()
    assert " ".join(f"{type(e).__name__}{getattr(e, 'node', '')}" for e in stream) == (
        "Started0 Started1 Started2 Called2 Failed2 Retrying1 Started2 Called2 Succeeded2 RecoveryEnded1 "
        "Succeeded1 Started3 Telemetry Log Returned3 VariableSet Succeeded3 Started4 Started5 Halted5 "
        "Failed4 Failed0 Finished"
    )
    assert events.Telemetry(2, "measure", "force", 2.5) in stream
    assert stream[-1] == events.Finished(3, result)


def test_a_reader_that_never_reads_holds_bounded_memory_and_catches_up(bench):
    run = bench.load("vars: {n: 0}\ntree: [set: {n: 1}, repeat: {times: 1000, do: succeed}]")
    frozen, attentive = run.events.subscribe(capacity=50), run.events.subscribe([events.Round])
    run.run()
    batch = frozen.drain()
    assert (type(batch[0]), type(batch[-1]), len(batch)) == (events.Dropped, events.Finished, 52)
    state = RunState(run.outline)
    state.apply(batch)
    assert (state.variables, state.running_tips()) == ({"n": 1}, [])
    assert len(attentive.drain()) == 1000


def test_a_late_reader_gets_the_present_state(bench):
    seen = []

    @action
    def look():
        state = RunState(bench.run.outline)
        state.apply(bench.run.events.subscribe().drain())
        seen.extend(bench.run.outline[tip].label for tip in state.running_tips())

    bench.play("tree: {parallel: [[succeed, step: a], [wait: 0.5, look]]}", leaves=[look])
    assert "step" in seen


def test_an_event_keeps_the_value_that_a_list_had(bench):
    @action
    def add(items: list):
        items.append(1)

    run = bench.load("vars: {x: []}\ntree: {add: $x}", leaves=[add])
    reader = run.events.subscribe([events.Called])
    assert run.run().vars == {"x": [1]}
    assert reader.drain()[0].arguments == {"items": []}


def test_subscribing_to_a_stranger_is_refused(bench):
    with pytest.raises(TypeError):
        bench.load("tree: succeed").events.subscribe(["Log"])


def test_stock_displays_and_visitors_work_on_a_running_tree(bench):
    seen = {}

    @action
    async def look():
        root, visitor = bench.run.root, py_trees.visitors.SnapshotVisitor()
        tree = py_trees.trees.BehaviourTree(root)
        tree.add_visitor(visitor)
        tree.add_visitor(py_trees.visitors.DebugVisitor())
        tree.tick()
        seen["visited"] = [node.name for node in root.iterate() if node.id in visitor.visited]
        seen["tip"] = root.tip().name
        seen["text"] = py_trees.display.ascii_tree(root, show_status=True)
        seen["dot"] = py_trees.display.dot_tree(root).to_string()

    bench.play(
        """
        tree:
          - fallback: [flag: f, succeed]
          - parallel:
              - switch: {value: 1, cases: {1: succeed}}
              - {sequence: [inline: {id: a, results: [SLIP, ok]}, wait: 1, look], retry: 2}
          - wait: {until: $(true)}
        """,
        leaves=[look],
    )
    assert seen["tip"] == "look"
    assert "look" in seen["visited"] and "check $(true)" not in seen["visited"]
    assert "-- LOW" in seen["text"] and "-- attempt 2" in seen["text"]
    assert "parallelogram" in seen["dot"]
    assert all(isinstance(node, py_trees.behaviour.Behaviour) for node in bench.run.root.iterate())
    assert bench.order == "a SLIP, a ok"
