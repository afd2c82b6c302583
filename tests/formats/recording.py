"""A run with every kind of event, for the fuzz tests of the journal and of the live view."""

import typing
from functools import cache
from pathlib import Path

import labtree
from labtree import events
from labtree.views.description import describe

TREE = Path(__file__).with_name("format-1") / "tree.yaml"


@cache
def description_and_events():
    run = labtree.load(TREE, set={"operator": "Ada"})
    reader = run.events.subscribe()
    run.run()
    told = reader.drain()
    at = next(index for index, event in enumerate(told) if type(event) is events.Called)
    time, node = told[at].time, told[at].node
    asked = events.Asked(time, node, 1, "Go on?", ("go", "stop"), "go")
    told[at:at] = [  # those that need an operator, a sensor or a slow reader
        events.Telemetry(time, "pump", "flow", {"ml": [1.5, 2]}),
        events.Operated(time, "fail", node, "EMPTY"),
        events.Held(time, node, True),
        events.Held(time, node, False),
        asked,
        events.Snapshot(time, (0, node), {"level": 1}, False, (node,), (node,), (asked,)),
        events.Answered(time, node, 1, "go"),
    ]
    assert set(typing.get_args(events.Event)) - set(map(type, told)) == {events.Dropped}
    return describe(run) | {"started": "2026-01-02T03:04:05+01:00", "command": [], "versions": {}}, told
