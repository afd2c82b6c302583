"""The present state of a run, as its events tell it. All live views and replays start from this."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

from labtree import events
from labtree.failure import Failure
from labtree.outline import Outline

NodeStatus = Literal["idle", "running", "halting", "succeeded", "failed", "skipped", "halted"]

_LOG_LINES = 500


@dataclass(slots=True)
class NodeState:
    status: NodeStatus = "idle"
    """Back to idle when a node above it starts again."""
    since: float = 0.0
    starts: int = 0
    failures: int = 0
    """Over the whole run, like `starts`."""
    failure: Failure | None = None
    """The latest."""
    note: str = ""
    """Such as the attempt or round that it is in."""
    round: events.Round | None = None

    @property
    def is_active(self) -> bool:
        return self.status == "running" or self.status == "halting"

    @property
    def message(self) -> str:
        if self.status == "failed" and self.failure is not None:
            return f"{self.failure.code} ({self.note})" if self.note else self.failure.code
        return self.note


class RunState:
    def __init__(self, outline: Outline) -> None:
        self.outline = outline
        self.nodes = [NodeState() for _ in outline]
        self.time = 0.0
        self.variables: dict[str, Any] = {}
        self.locals: dict[tuple[int, str], Any] = {}
        """By the node that they are local to, and their name."""
        self.log: deque[events.Log] = deque(maxlen=_LOG_LINES)
        self.telemetry: dict[tuple[str, str], events.Telemetry] = {}
        """The latest of each source and channel."""
        self.devices: dict[str, str] = {}
        self.questions: dict[int, events.Asked] = {}
        self.is_paused = False
        self.held: set[int] = set()
        self.breakpoints: set[int] = set()
        self.stopping: events.Stopping | None = None
        self.finished: events.Finished | None = None
        self._handlers: dict[type, Callable[[Any], None]] = {
            events.Started: self._started,
            events.Succeeded: lambda event: self._set(event, "succeeded"),
            events.Failed: self._failed,
            events.Skipped: lambda event: self._set(event, "skipped"),
            events.Halting: lambda event: self._set(event, "halting"),
            events.Halted: lambda event: self._set(event, "halted"),
            events.Tested: self._tested,
            events.Round: self._round,
            events.Retrying: self._retrying,
            events.Recovering: self._recovering,
            events.VariableSet: self._variable_set,
            events.Log: self.log.append,
            events.Telemetry: lambda event: self.telemetry.update({(event.source, event.channel): event}),
            events.Asked: lambda event: self.questions.update({event.number: event}),
            events.Answered: self._answered,
            events.Operated: self._operated,
            events.Held: lambda event: (self.held.add if event.is_held else self.held.discard)(event.node),
            events.DeviceState: lambda event: self.devices.update({event.device: event.state}),
            events.Stopping: self._stopping,
            events.Finished: lambda event: setattr(self, "finished", event),
            events.Snapshot: self._snapshot,
        }

    def apply(self, batch: Iterable[events.Event]) -> None:
        handlers, event = self._handlers, None
        for event in batch:
            if handler := handlers.get(type(event)):
                handler(event)
        if event is not None:
            self.time = max(self.time, event.time)

    def running_tips(self) -> list[int]:
        """The innermost nodes that are running or held."""
        tips, pending = [], [0]
        while pending:
            index = pending.pop()
            children = self.outline[index].children
            active = [child for child in children if self.nodes[child].is_active or child in self.held]
            pending += reversed(active)
            if not active and (self.nodes[index].is_active or index in self.held):
                tips.append(index)
        return tips

    def progress(self) -> events.Round | None:
        """That of the outermost running loop with a known number of rounds."""
        return next((n.round for n in self.nodes if n.is_active and n.round and n.round.total), None)

    def _set(self, event: Any, status: NodeStatus) -> None:
        node = self.nodes[event.node]
        node.status, node.since = status, event.time

    def _started(self, event: events.Started) -> None:
        node = self.nodes[event.node]
        if node.status != "idle":
            self._reset_beneath(event.node)
        node.status, node.since, node.note, node.round = "running", event.time, "", None
        node.starts += 1

    def _reset_beneath(self, index: int) -> None:
        for child in self.outline[index].children:
            node = self.nodes[child]
            if node.status != "idle":
                node.status, node.note = "idle", ""
                self._reset_beneath(child)

    def _failed(self, event: events.Failed | events.Tested) -> None:
        node = self.nodes[event.node]
        node.status, node.since, node.failure = "failed", event.time, event.failure
        node.failures += type(event) is events.Failed

    def _tested(self, event: events.Tested) -> None:
        if event.failure is None:
            self._set(event, "succeeded")
        else:
            self._failed(event)

    def _round(self, event: events.Round) -> None:
        node = self.nodes[event.node]
        node.round, node.note = event, f"round {event.number}{_of(event.total)}"

    def _retrying(self, event: events.Retrying) -> None:
        self.nodes[event.node].note = f"attempt {event.attempt + 1}{_of(event.attempts)}"

    def _recovering(self, event: events.Recovering) -> None:
        self.nodes[event.node].note = f"handling {event.failure.code}"

    def _variable_set(self, event: events.VariableSet) -> None:
        if event.scope is None:
            self.variables[event.name] = event.value
        else:
            self.locals[event.scope, event.name] = event.value

    def _answered(self, event: events.Answered) -> None:
        self.questions.pop(event.number, None)

    def _operated(self, event: events.Operated) -> None:
        if event.control in ("pause", "resume"):
            self.is_paused = event.control == "pause"
        elif event.control in ("break", "unbreak") and event.node is not None:
            (self.breakpoints.add if event.control == "break" else self.breakpoints.discard)(event.node)

    def _stopping(self, event: events.Stopping) -> None:
        if self.stopping is None or event.reason == "emergency":
            self.stopping = event

    def _snapshot(self, event: events.Snapshot) -> None:
        running = set(event.running)
        for index, node in enumerate(self.nodes):
            if node.is_active != (index in running):
                node.status, node.since = "running" if index in running else "idle", event.time
        self.variables = dict(event.variables)
        self.is_paused, self.held, self.breakpoints = event.is_paused, set(event.held), set(event.breakpoints)
        self.questions = {asked.number: asked for asked in event.questions}


def _of(total: int | None) -> str:
    return "" if total is None else f" of {total}"
