"""Which failures arose, and how each recovery fared."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from labtree import events
from labtree.language.specs import CONDITION_ROLES
from labtree.outline import Outline
from labtree.report import Cell, Table
from labtree.views.text import last_step, place

_MOST_BINS = 60


class Failures:
    """A failure counts once, where it arose, whether or not the tree recovered from it."""

    def __init__(self) -> None:
        self.counts: Counter[tuple[str, str]] = Counter()
        """By leaf and code."""
        self.bin_seconds = 0.125
        self.bins: Counter[tuple[int, str]] = Counter()
        """By the time since the start of the run, in bins, and by code."""
        self._latest: dict[tuple[str, str], tuple[str, str]] = {}
        self._outline: Outline = ()
        self._counted_at: list[int | None] = []

    def begin(self, outline: Outline) -> None:
        self._outline, self._counted_at = outline, []
        testers: dict[int | None, int | None] = {}
        for entry in outline:
            # A node that is only tested never fails itself: its `guard` or `until` fails in its place.
            if entry.parent in testers or entry.role in CONDITION_ROLES:
                testers[entry.id] = testers.get(entry.parent, entry.parent)
            is_wanted = entry.parent is not None and outline[entry.parent].kind == "not"
            self._counted_at.append(testers.get(entry.id, None if is_wanted else entry.id))

    def add(self, event: events.Failed) -> None:
        failure = event.failure
        if failure.node is None or self._counted_at[failure.node] != event.node:
            return
        entry = self._outline[failure.node]
        key = entry.calls or last_step(entry.path), failure.code
        self.counts[key] += 1
        self._latest[key] = place(failure.file, failure.line), failure.message
        self.reach(event.time)
        self.bins[int(max(event.time, 0) / self.bin_seconds), failure.code] += 1

    def reach(self, time: float) -> None:
        """Widens the bins until they cover that time."""
        while time >= self.bin_seconds * _MOST_BINS:
            narrow, self.bins = self.bins, Counter()
            self.bin_seconds *= 2
            for (index, code), count in narrow.items():
                self.bins[index // 2, code] += count

    def table(self, calls: Counter[str]) -> Table:
        rows = []
        for (leaf, code), count in self.counts.most_common():
            made = calls[leaf] if calls[leaf] >= count else None
            rows.append((leaf, code, count, made, made and 100 * count / made, *self._latest[leaf, code]))
        columns = ("Leaf", "Code", "Count", "Calls", "Rate (%)", "Last at", "Last message")
        note = "Each is counted where it arose, whether or not the tree recovered."
        return Table("failures", "Most frequent failures", columns, rows, note, ["Count"], ["Leaf", "Code"])


@dataclass
class _Fared:
    outcomes: Counter[str] = field(default_factory=Counter)
    seconds: float = 0.0


class Recoveries:
    def __init__(self) -> None:
        # One line of YAML may stand at several places in the expanded tree, so not by node.
        self._fared: dict[tuple[str, str, str, str], _Fared] = defaultdict(_Fared)

    def add(self, event: events.RecoveryEnded, outline: Outline) -> None:
        entry = outline[event.node]
        fared = self._fared[last_step(entry.path), event.code, entry.kind, place(entry.file, entry.line)]
        fared.outcomes[event.outcome] += 1
        fared.seconds += event.seconds

    def table(self) -> Table:
        rows: list[tuple[Cell, ...]] = []
        for key, fared in sorted(self._fared.items(), key=lambda item: -item[1].outcomes.total()):
            tried, ends = fared.outcomes.total(), [fared.outcomes[e] for e in ("worked", "failed", "halted")]
            rows.append((*key, tried, *ends, fared.seconds / tried, fared.seconds))
        columns = (
            "Step",
            "Code",
            "Kind",
            "At",
            "Tried",
            "Worked",
            "Failed",
            "Halted",
            "Mean (s)",
            "Total (s)",
        )
        note = "Time counts from the first failure to the end of the node. Worked: the node then succeeded."
        return Table("recoveries", "Recoveries", columns, rows, note, columns[5:8], columns[:3])
