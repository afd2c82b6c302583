"""Where the time went: in which actions, and which branch of each `parallel` kept the others waiting."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

from labtree import events
from labtree.outline import Entry, Outline
from labtree.report import Cell, Table
from labtree.views.text import last_step, place

ENDS = (events.Succeeded, events.Failed, events.Skipped, events.Halted)


@dataclass(slots=True)
class _Spent:
    count: int = 0
    seconds: float = 0.0
    longest: float = 0.0
    times_last: int = 0
    alone: float = 0.0

    def add(self, seconds: float) -> None:
        self.count += 1
        self.seconds += seconds
        self.longest = max(self.longest, seconds)


class Timing:
    def __init__(self) -> None:
        self.calls: Counter[str] = Counter()
        """By leaf."""
        self._actions: dict[str, _Spent] = defaultdict(_Spent)
        self._parallels: dict[tuple[str, str], dict[tuple[int, str], _Spent]] = defaultdict(dict)
        self.begin(())

    def begin(self, outline: Outline) -> None:
        self._outline = outline
        self._branches = {child for entry in outline if entry.kind == "parallel" for child in entry.children}
        self.nodes = self._branches | {e.id for e in outline if e.site or e.kind == "parallel"}
        """Those whose starts and ends it needs."""
        self.forget()

    def forget(self) -> None:
        """After a gap in the journal, no start may be paired with an end."""
        self._starts: dict[int, float] = {}
        self._ends: dict[int, tuple[float, float, bool]] = {}

    def started(self, event: events.Started) -> None:
        entry = self._outline[event.node]
        self._starts[event.node] = event.time
        if entry.site:
            self.calls[entry.calls] += 1

    def ended(self, event: Any) -> None:
        entry, start = self._outline[event.node], self._starts.pop(event.node, None)
        if start is None:
            return
        if entry.kind == "action":
            self._actions[entry.calls].add(event.time - start)
        elif entry.kind == "parallel":
            ends = {child: self._ends.pop(child) for child in entry.children if child in self._ends}
            if type(event) is events.Succeeded:
                self._add_round(entry, start, ends)
        if entry.id in self._branches:
            self._ends[entry.id] = start, event.time, type(event) is events.Halted

    def _add_round(self, parallel: Entry, began: float, ends: dict[int, tuple[float, float, bool]]) -> None:
        branches = self._parallels[last_step(parallel.path), place(parallel.file, parallel.line)]
        finishes = [(began, _Spent())]
        for position, child in enumerate(parallel.children):
            spent = branches.setdefault((position, last_step(self._outline[child].path)), _Spent())
            if child in ends:
                start, end, was_halted = ends[child]
                spent.add(end - start)
                if not was_halted:
                    finishes.append((end, spent))
        finishes.sort(key=lambda finish: finish[0])
        if len(finishes) > 1 and (lead := finishes[-1][0] - finishes[-2][0]) > 0:
            finishes[-1][1].times_last += 1
            finishes[-1][1].alone += lead

    def branches_table(self) -> Table:
        rows: list[tuple[Cell, ...]] = []
        by_time = sorted(self._parallels.items(), key=lambda p: -sum(each.seconds for each in p[1].values()))
        for parallel, branches in by_time:
            worst = max(branches.values(), key=lambda spent: spent.alone, default=None)
            if len(branches) > 1 and any(spent.seconds for spent in branches.values()):
                for (_, name), spent in branches.items():
                    mean = spent.seconds / spent.count if spent.count else None
                    is_bottleneck = spent is worst and spent.alone > 0
                    rows.append(
                        (*parallel, name, spent.count, mean, spent.times_last, spent.alone, is_bottleneck)
                    )
        columns = ("Parallel", "At", "Branch", "Rounds", "Mean (s)", "Ended last", "Alone (s)", "Bottleneck")
        note = "Alone: how long the parallel waited for this branch only. A faster branch can save no more."
        return Table(
            "branches", "Parallel branches", columns, rows, note, ["Mean (s)"], ["Parallel", "Branch"]
        )

    def actions_table(self) -> Table:
        rows = [
            (leaf, spent.count, spent.seconds / spent.count, spent.longest, spent.seconds)
            for leaf, spent in sorted(self._actions.items(), key=lambda item: -item[1].seconds)
            if spent.seconds
        ]
        columns = ("Leaf", "Calls", "Mean (s)", "Longest (s)", "Total (s)")
        return Table("actions", "Time in actions", columns, rows, bars=["Total (s)"])
