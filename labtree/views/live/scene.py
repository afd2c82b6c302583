"""All that a viewer knows of a run. It stays within a fixed size, however long the run."""

from __future__ import annotations

import itertools
import threading
from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple

from labtree import events
from labtree.outline import Outline
from labtree.views.live.logbook import LOGGED, log_line
from labtree.views.live.rows import RowState, rows_of, state_of
from labtree.views.live.series import Series
from labtree.views.live.timeline import Timeline
from labtree.views.state import RunState

_LINES = 500
_TONES = {events.Retrying: "warning", events.Recovering: "warning", events.Stopping: "alarm"}
_LAST_WORDS = {"success": "succeeded", "failure": "failed", "error": "bug", "cancelled": "cancelled"}


class Line(NamedTuple):
    number: int
    text: str
    tone: str
    node: int | None


class Scene:
    """Hold `lock` while reading it."""

    def __init__(self, outline: Outline) -> None:
        self.lock = threading.Lock()
        self.state = RunState(outline)
        self.rows = rows_of(outline)
        self.log: deque[Line] = deque(maxlen=_LINES)
        self.timeline = Timeline(outline)
        self.series = Series()
        self.calls: dict[int, dict[str, Any]] = {}
        """The `arguments` and `result` of each node's latest call."""
        self.faults: dict[int, str] = {}
        """What the operator has asked each leaf's next call to do."""
        self.counted_since = 0.0
        self._earlier: dict[int, int] = {}
        self._row_states: list[RowState] | None = None
        self._numbers = itertools.count(1)
        self._told_until = -1.0

    def apply(self, batch: Sequence[events.Event], now: float = 0) -> None:
        with self.lock:
            self.state.apply(batch)
            if not self.state.finished:
                self.state.time = max(self.state.time, now)
            self.timeline.apply(batch)
            for event in batch:
                self._note(event)
            if batch:
                self._row_states = None

    def recall(
        self, lines: list[events.Event], standing: list[events.Event], handled: dict[int, int], now: float
    ) -> None:
        """Takes what the run remembers, on attaching and after a stall. The counts begin anew."""
        with self.lock:
            for event in [event for event in lines if event.time > self._told_until]:
                self._tell(event)
            for node in self.state.nodes:
                node.status, node.starts, node.failures, node.note = "idle", 0, 0, ""
            self.state.apply(standing)
            self.timeline.interrupt(self.state.time)
            for event in standing:
                if type(event) is events.Telemetry:
                    self.series.add(event)
            self._earlier, self.counted_since, self._row_states = handled, now, None

    def row_states(self) -> list[RowState]:
        """The same list for as long as nothing happens."""
        if self._row_states is None:
            self._row_states = [state_of(row, self.state, self._earlier) for row in self.rows]
        return self._row_states

    @property
    def phase(self) -> str:
        """How the run stands, in a word or two."""
        state = self.state
        if state.stopping and state.stopping.reason == "emergency":
            return "emergency stop"
        if state.finished:
            return _LAST_WORDS[state.finished.result.status] if state.finished.result else "refused"
        if state.stopping or "closing" in state.devices.values():
            return "stopping"
        if state.is_paused:
            return "paused" if not self._is_acting() else "pausing"
        if state.questions:
            return "asking"
        return "starting" if state.nodes[0].status == "idle" else "running"

    def _is_acting(self) -> bool:
        state = self.state
        return any(state.outline[tip].waits and tip not in state.held for tip in state.running_tips())

    def _note(self, event: events.Event) -> None:
        if type(event) is events.Started:
            self.faults.pop(event.node, None)
        elif type(event) is events.Telemetry:
            self.series.add(event)
        elif type(event) is events.Called:
            self.calls[event.node] = {"arguments": event.arguments}
        elif type(event) is events.Returned:
            self.calls[event.node] = {**self.calls.get(event.node, {}), "result": event.value}
        elif type(event) is events.Tested:
            self.faults.pop(event.node, None)
        elif type(event) is events.Operated and event.control == "fail" and event.node is not None:
            self.faults[event.node] = event.detail
            self._tell(event)
        elif type(event) in LOGGED:
            self._tell(event)

    def _tell(self, event: events.Event) -> None:
        self._told_until = max(self._told_until, event.time)
        if text := log_line(event, self.state.outline):
            tone = "warning" if getattr(event, "is_warning", False) else _TONES.get(type(event), "")
            self.log.append(Line(next(self._numbers), text, tone, getattr(event, "node", None)))
