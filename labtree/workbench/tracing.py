"""Boils a run's events down to which nodes ran."""

from __future__ import annotations

import math

from labtree import events
from labtree.outline import Outline
from labtree.workbench.record import Call, Trace

_VIOLATION = "violation:"
_MOST_NOTES = 5
_ROUNDING = 1e-6

TRACE_EVENTS = (
    events.Started,
    events.Succeeded,
    events.Failed,
    events.Halted,
    events.Tested,
    events.Retrying,
    events.Round,
)


class Tracer:
    def __init__(self, outline: Outline, max_time: float | None) -> None:
        self.trace = Trace()
        self.violation_notes: list[str] = []
        self._outline = outline
        self._max_time = math.inf if max_time is None else max_time - _ROUNDING
        self._limit = math.inf
        self._actions = {entry.id for entry in outline if entry.kind == "action"}
        self._started: dict[int, float] = {}

    def take(self, batch: list[events.Event]) -> None:
        trace, outline = self.trace, self._outline
        for event in batch:
            match event:
                case events.Started():
                    self._start(event.node, event.time)
                case events.Succeeded() | events.Failed() | events.Halted():
                    self._end(event)
                case events.Tested():
                    entry = outline[event.node]
                    trace.reached.add(entry.id)
                    if event.failure is not None and entry.role == "guard" and entry.parent is not None:
                        trace.reacted.add(entry.parent)
                case events.Retrying():
                    trace.reacted.add(event.node)
                case events.Round(number=2) if outline[event.node].kind == "try_each":
                    trace.reacted.add(event.node)
                case events.Log() if event.text.lower().startswith(_VIOLATION):
                    note = event.text[len(_VIOLATION) :].strip()
                    if note not in self.violation_notes and len(self.violation_notes) < _MOST_NOTES:
                        self.violation_notes.append(note)

    def _start(self, node: int, time: float) -> None:
        self.trace.reached.add(node)
        self._started[node] = time
        if node in self._actions:
            self.trace.calls[node] = self.trace.calls.get(node, 0) + 1
        elif node == 0:  # the limit does not count the opening of devices
            self._limit = time + self._max_time

    def _end(self, event: events.Succeeded | events.Failed | events.Halted) -> None:
        trace, node, time = self.trace, event.node, event.time
        began = self._started.get(node, time)
        if began < self._limit <= time:
            trace.running_at_limit.add(node)
        if node in self._actions:
            if time > began and node not in trace.first_wait:
                trace.first_wait[node] = Call(trace.calls[node], time - began)
            if time < self._limit and isinstance(event, events.Succeeded):
                trace.last_success = time
