"""When each step that takes time ran, in one lane for each parallel branch."""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from labtree import events
from labtree.outline import Outline
from labtree.views.text import last_step

_SPANS = 3000
_ENDS = {events.Succeeded: "succeeded", events.Failed: "failed", events.Halted: "halted"}


class Span(NamedTuple):
    number: int
    node: int
    start: float
    end: float
    status: str


class Timeline:
    def __init__(self, outline: Outline) -> None:
        self.running: dict[int, float] = {}
        self.ended: deque[Span] = deque(maxlen=_SPANS)
        self._steps = {entry.id for entry in outline if entry.waits or entry.kind in ("wait", "ask")}
        self._numbers = itertools.count(1)

    def apply(self, batch: Iterable[events.Event]) -> None:
        for event in batch:
            if type(event) is events.Started and event.node in self._steps:
                self.running[event.node] = event.time
            elif isinstance(event, (events.Succeeded, events.Failed, events.Halted)):
                start = self.running.pop(event.node, event.time)
                arose_here = type(event) is events.Failed and event.failure.node == event.node
                if start < event.time or arose_here:
                    self._add(event.node, start, event.time, _ENDS[type(event)])
            elif type(event) is events.Dropped:
                self.interrupt(event.time)
            elif type(event) is events.Snapshot:
                steps = self._steps.intersection(event.running)
                self.running = {node: self.running.get(node, event.time) for node in steps}

    def interrupt(self, time: float) -> None:
        """Events were lost, so nobody knows how the running steps ended."""
        while self.running:
            self._add(*self.running.popitem(), time, "unknown")

    def _add(self, node: int, start: float, end: float, status: str) -> None:
        self.ended.append(Span(next(self._numbers), node, start, end, status))


def lanes_of(outline: Outline) -> list[str]:
    """Each node's lane: the names of the parallel branches that it is in. Equal names share a lane."""
    lanes = [""] * len(outline)
    for entry in outline:
        names = [last_step(outline[child].path) or outline[child].label for child in entry.children]
        for position, (child, name) in enumerate(zip(entry.children, names, strict=True)):
            lanes[child] = lanes[entry.id]
            if entry.kind == "parallel":
                own = name if names.count(name) == 1 else f"{name} {position + 1}"
                lanes[child] = f"{lanes[child]} / {own}" if lanes[child] else own
    return lanes
