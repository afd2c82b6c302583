"""How one run ended, and, if it never did, what it was doing."""

from __future__ import annotations

import json
from collections import deque
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from labtree import events
from labtree.plain import plain
from labtree.result import Result
from labtree.views.journal.listing import REFUSED, RUNNING, UNFINISHED
from labtree.views.journal.reader import Journal
from labtree.views.narration import NARRATED, narrate
from labtree.views.state import RunState
from labtree.views.story import story
from labtree.views.text import clock, columns, duration, one_line, place

_LAST_LINES = 5
_MOST_CONTROLS = 20


class Active(NamedTuple):
    path: str
    file: str
    line: int
    status: str
    since: float
    arguments: dict[str, Any] | None


@dataclass(frozen=True)
class Ending:
    journal: str
    name: str
    started: datetime
    seed: int
    simulated: bool
    status: str
    """That of the result, else `RUNNING`, `UNFINISHED` or `REFUSED`."""
    elapsed: float
    result: Result | None
    running: list[Active]
    is_whole: bool
    explanation: list[str]
    """Lines that are safe for a terminal."""

    @property
    def headline(self) -> str:
        notes = ", ".join(["simulated"] * self.simulated + [f"seed {self.seed}"])
        return f"{one_line(self.name)}: {one_line(self.status)} after {duration(self.elapsed)} ({notes})"


class EndingWatch:
    """Takes a journal's events in batches, and keeps only the present state."""

    def __init__(self, journal: Journal) -> None:
        self.gaps = 0
        self._journal = journal
        self._state = RunState(journal.outline)
        self._arguments: dict[int, dict[str, Any]] = {}
        self._told: deque[events.Event] = deque(maxlen=_LAST_LINES)
        self._controls: deque[events.Operated] = deque(maxlen=_MOST_CONTROLS)
        self._interrupted: list[Active] = []

    def add(self, batch: list[events.Event]) -> None:
        applied = 0
        for index, event in enumerate(batch):
            if type(event) is events.Called:
                self._arguments[event.node] = event.arguments
            elif type(event) in NARRATED:
                self._told.append(event)
                if type(event) is events.Operated:
                    self._controls.append(event)
                elif type(event) is events.Dropped:
                    self.gaps += 1
                elif type(event) is events.Stopping and not self._interrupted:
                    self._state.apply(batch[applied:index])
                    applied, self._interrupted = index, self._active()
        self._state.apply(batch[applied:])

    def ending(self, is_live: bool) -> Ending:
        journal, finished, known = self._journal, self._state.finished, self._journal.description
        result = finished.result if finished else None
        status = result.status if result else REFUSED if finished else RUNNING if is_live else UNFINISHED
        running = self._active()
        paragraphs = [*self._why(status, running), self._operator(), self._losses()]
        return Ending(
            journal.path,
            known["name"],
            journal.started,
            known["seed"],
            known["simulated"],
            status,
            result.elapsed if result else self._state.time,
            result,
            running,
            finished is not None and not self.gaps,
            [line for paragraph in paragraphs if paragraph for line in ("", *paragraph)][1:],
        )

    def _why(self, status: str, running: list[Active]) -> list[list[str]]:
        finished, now = self._state.finished, self._state.time
        if finished is None:
            cut = "The journal ends here: the process was killed or crashed, or the file lost its end."
            devices = [name for name, state in self._state.devices.items() if state != "closed"]
            told = [f"  {line}" for event in self._told if (line := narrate(event, self._state.outline))]
            return [
                ["It is still running." if status == RUNNING else cut],
                _listing(f"Running at {clock(now)}", running),
                [one_line(f"Devices not closed: {', '.join(devices)}")] if devices else [],
                ["Last messages", *told] if told else [],
            ]
        if (result := finished.result) is None:
            return [["No leaf ran.", *map(one_line, finished.refusal.splitlines())]]
        paragraphs = [story(result.failure, self._journal.source_line)] if result.failure else []
        for other in result.other_failures:
            first, *rest = story(other, self._journal.source_line)
            paragraphs.append([f"Also, {first}", *rest])
        if result.emergency_stopped:
            paragraphs.append(["The emergency stop was used."])
        interrupted = _listing("Running when it was told to stop", self._interrupted)
        return [*paragraphs, interrupted, _listing("Had not stopped at the end", running)]

    def _active(self) -> list[Active]:
        state, found = self._state, []
        for index in state.running_tips():
            entry, node = state.outline[index], state.nodes[index]
            status = "held" if index in state.held else node.status
            found.append(
                Active(entry.path, entry.file, entry.line, status, node.since, self._arguments.get(index))
            )
        return found

    def _operator(self) -> list[str]:
        outline = self._state.outline
        rows = [
            (clock(e.time), e.control, f"{'' if e.node is None else outline[e.node].path} {e.detail}".strip())
            for e in self._controls
        ]
        title = f"Operator's last {_MOST_CONTROLS} actions" if len(rows) == _MOST_CONTROLS else "Operator"
        return [title, *columns(rows)] if rows else []

    def _losses(self) -> list[str]:
        if not self.gaps:
            return []
        damage = [f"  {one_line(each)}" for each in self._journal.damage]
        return ["Events are missing from this journal, so the counts are too low.", *damage]


def _listing(title: str, nodes: list[Active]) -> list[str]:
    lines = []
    for node in nodes:
        given = json.dumps(plain(node.arguments, 12), ensure_ascii=False) if node.arguments else ""
        since = "held by a pause" if node.status == "held" else f"{node.status} since {clock(node.since)}"
        lines += [f"  {node.path} {given}".rstrip(), f"    {since}, at {place(node.file, node.line)}"]
    return [title, *map(one_line, lines)] if lines else []
