"""Reads journals one after another, each in one pass, and adds them up."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterable
from itertools import islice

from labtree import events
from labtree.report import Report, Table
from labtree.views.journal.locking import is_live
from labtree.views.journal.reader import Journal
from labtree.views.report.customs import Customs, Warn
from labtree.views.report.ending import Ending, EndingWatch
from labtree.views.report.failures import Failures, Recoveries
from labtree.views.report.timing import ENDS, Timing

_BATCH = 500


class Analysis:
    def __init__(self, reports: Iterable[type[Report]], warn: Warn) -> None:
        self.endings: list[Ending] = []
        self.failures = Failures()
        self._recoveries = Recoveries()
        self._timing = Timing()
        self._customs = Customs(reports, warn)

    def add(self, journal: Journal) -> None:
        was_live = bool(is_live(journal.path))
        watch, stream = EndingWatch(journal), journal.events()
        self.failures.begin(journal.outline)
        self._timing.begin(journal.outline)
        while batch := list(islice(stream, _BATCH)):
            watch.add(batch)
            self._count(batch, journal)
        self.endings.append(watch.ending(was_live))
        self.failures.reach(min(self.endings[-1].elapsed, 1e18))

    def tables(self) -> list[Table]:
        """Those of the custom reports come second, after the runs."""
        own = [
            self._runs(),
            self.failures.table(self._timing.calls),
            self._recoveries.table(),
            self._timing.branches_table(),
            self._timing.actions_table(),
            self._metrics(),
        ]
        return [own[0], *self._customs.tables(table.name for table in own), *own[1:]]

    def _count(self, batch: list[events.Event], journal: Journal) -> None:
        timing, timed = self._timing, self._timing.nodes
        for event in batch:
            if type(event) is events.Started:
                if event.node in timed:
                    timing.started(event)
            elif isinstance(event, ENDS):
                if event.node in timed:
                    timing.ended(event)
                if type(event) is events.Failed:
                    self.failures.add(event)
            elif type(event) is events.RecoveryEnded:
                self._recoveries.add(event, journal.outline)
            elif type(event) is events.Telemetry:
                self._customs.add(len(self.endings) + 1, event)
            elif type(event) is events.Dropped:
                timing.forget()

    def _runs(self) -> Table:
        rows = []
        for number, run in enumerate(self.endings, 1):
            code = run.result.failure.code if run.result and run.result.failure else None
            facts = (run.name, run.seed, run.simulated, run.status, code, run.elapsed)
            rows.append((number, f"{run.started:%Y-%m-%d %H:%M:%S}", *facts, os.path.basename(run.journal)))
        columns = ("Run", "Started", "Tree", "Seed", "Simulated", "Status", "Code", "Elapsed (s)", "Journal")
        return Table("runs", "Runs", columns, rows)

    def _metrics(self) -> Table:
        values: dict[str, list[float]] = defaultdict(list)
        for run in self.endings:
            for name, value in run.result.metrics.items() if run.result else ():
                if abs(value) < 1e300:  # no NaN, and nothing whose sum could overflow
                    values[name].append(value)
        rows = [(name, len(v), sum(v) / len(v), min(v), max(v)) for name, v in values.items()]
        return Table("metrics", "Metrics", ("Metric", "Runs", "Mean", "Lowest", "Highest"), rows)
