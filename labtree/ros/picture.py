"""A run in the terms of py_trees' watchers: five shapes of node, four statuses and a blackboard."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from labtree import events
from labtree.outline import Outline
from labtree.plain import plain
from labtree.views.folding import Folded, fold
from labtree.views.state import RunState
from labtree.views.text import one_line

Shape = Literal["leaf", "sequence", "selector", "parallel", "decorator"]
Status = Literal["invalid", "running", "success", "failure"]

_SHAPES: dict[str, Shape] = {
    "sequence": "sequence",
    "fallback": "selector",
    "try_each": "selector",
    "switch": "selector",
    "parallel": "parallel",
}
_STATUSES: dict[str, Status] = {
    "running": "running",
    "halting": "running",
    "succeeded": "success",
    "failed": "failure",
}
_NAMED_IN_MESSAGE = ("halting", "halted", "skipped")
_MOST_WRITES = 30
_MOST_ITEMS = 20
_MOST_CHARACTERS = 160


class Row(NamedTuple):
    """A node as it was written, with its modifiers. Rows come in the order in which they are drawn."""

    id: int
    parent: int | None
    children: tuple[int, ...]
    depth: int
    name: str
    shape: Shape


class Look(NamedTuple):
    status: Status = "invalid"
    message: str = ""
    is_visited: bool = False


class Write(NamedTuple):
    name: str
    writer: str
    previous: str | None
    value: str


class Ticks(NamedTuple):
    """The moments at which a node changed, and the seconds between them."""

    number: int = 0
    time: float = 0.0
    interval: float = 0.0
    mean: float = 0.0
    variance: float = 0.0

    def after(self, time: float) -> Ticks:
        if not self.number:
            return Ticks(1, time)
        interval = time - self.time
        mean = self.mean + (interval - self.mean) / self.number
        variance = self.variance + ((interval - self.mean) * (interval - mean) - self.variance) / self.number
        return Ticks(self.number + 1, time, interval, mean, max(variance, 0.0))


class Picture(NamedTuple):
    """It never changes, so any thread may read it. All its text is safe for a terminal."""

    rows: tuple[Row, ...]
    looks: tuple[Look, ...]
    variables: dict[str, str]
    writes: tuple[Write, ...]
    """Since the picture before."""
    ticks: Ticks


class Painter:
    """Turns a run's events into pictures."""

    def __init__(self, outline: Outline) -> None:
        self._state = RunState(outline)
        drawn = list(_in_order(fold(outline), None, 0))
        self._folded = [folded for folded, _ in drawn]
        rows = tuple(row for _, row in drawn)
        self.picture = Picture(rows, (Look(),) * len(rows), {}, (), Ticks())

    def take(self, batch: list[events.Event]) -> bool:
        """Whether `picture` is now a new one."""
        if not batch:
            return False
        self._state.apply(batch)
        before, ticks = self.picture, self.picture.ticks
        for event in batch:
            if hasattr(event, "node") and (event.time > ticks.time or not ticks.number):
                ticks = ticks.after(event.time)
        looks, variables = tuple(map(self._look, self._folded)), self._variables()
        self.picture = Picture(before.rows, looks, variables, self._writes(batch, before.variables), ticks)
        return True

    def _look(self, folded: Folded) -> Look:
        nodes = self._state.nodes
        whole = nodes[folded.top.id]
        words = [nodes[entry.id].note for entry in (folded.core, *folded.modifiers)]
        if whole.status == "failed" and whole.failure is not None:
            words.insert(0, whole.failure.code)
        elif whole.status in _NAMED_IN_MESSAGE or nodes[folded.core.id].status == "halting":
            words.insert(0, "halting" if whole.is_active else whole.status)
        if folded.core.id in self._state.held or folded.top.id in self._state.held:
            words.insert(0, "paused")
        message = one_line(", ".join(filter(None, words)))
        return Look(_STATUSES.get(whole.status, "invalid"), message, whole.status != "idle" or bool(message))

    def _variables(self) -> dict[str, str]:
        state = self._state
        values = {one_line(name): value for name, value in state.variables.items()}
        for (scope, name), value in state.locals.items():
            if state.nodes[scope].is_active:
                values[self._key(name, scope)] = value
        return {key: _as_text(value) for key, value in values.items()}

    def _writes(self, batch: list[events.Event], before: dict[str, str]) -> tuple[Write, ...]:
        writes, latest = [], dict(before)
        for event in [event for event in batch if type(event) is events.VariableSet][-_MOST_WRITES:]:
            key, text = self._key(event.name, event.scope), _as_text(event.value)
            writer = "vars" if event.scope is None else one_line(self._state.outline[event.scope].label)
            writes.append(Write(key, writer, latest.get(key), text))
            latest[key] = text
        return tuple(writes)

    def _key(self, name: str, scope: int | None) -> str:
        return one_line(f"{self._state.outline[scope].label}/{name}" if scope else name)


def _in_order(folded: Folded, parent: int | None, depth: int) -> Iterator[tuple[Folded, Row]]:
    children = tuple(child.top.id for child in folded.children)
    # A decorator would show only one child.
    otherwise: Shape = "leaf" if not children else "decorator" if len(children) == 1 else "sequence"
    role = f"{folded.top.role}: " if folded.top.role else ""
    name = _shortened(one_line(f"{role}{folded.core.title}"))
    yield folded, Row(folded.top.id, parent, children, depth, name, _SHAPES.get(folded.core.kind, otherwise))
    for child in folded.children:
        yield from _in_order(child, folded.top.id, depth + 1)


def _as_text(value: Any) -> str:
    data = plain(value, _MOST_ITEMS)
    return _shortened(one_line(data if isinstance(data, str) else json.dumps(data, ensure_ascii=False)))


def _shortened(text: str) -> str:
    return text if len(text) <= _MOST_CHARACTERS else text[: _MOST_CHARACTERS - 3] + "..."
