"""Runs cases and keeps their records, in an order that does not depend on which run ended first."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

from labtree.language.faults import HANG
from labtree.workbench.faults.cases import Case
from labtree.workbench.faults.layout import Layout
from labtree.workbench.job import Job
from labtree.workbench.pool import Pool
from labtree.workbench.progress import Progress
from labtree.workbench.record import WALL_LIMIT, Record

Outcome = Literal[
    "violation", "bug", "stuck", "emergency stop", "failed", "cancelled", "recovered", "not struck"
]


class Bench:
    def __init__(self, job: Job, layout: Layout, pool: Pool, progress: Progress) -> None:
        self.job = job._replace(is_traced=True)
        self.records: dict[Case, Record] = {}
        self.guesses: set[Case] = set()
        """Those that have been replaced by a case with only their faults that struck."""
        self.endless_baseline: Record | None = None
        """Set if the tree goes on until the time limit even without a fault."""
        self.layout = layout
        self._pool = pool
        self._progress = progress

    def reached(self) -> set[int]:
        return set().union(*(record.trace.reached for record in self.records.values()))

    def cases(self) -> list[Case]:
        return [case for case in self.records if case not in self.guesses]

    def job_of(self, case: Case) -> Job:
        return self.job._replace(seed=case.seed, fail=tuple(map(str, case.blows)))

    def measure(self, label: str, cases: list[Case]) -> list[Record]:
        """Runs them without keeping the records."""
        self._progress.add(label, len(cases))
        records = {}
        for index, record in self._pool.run([self.job_of(case) for case in cases]):
            records[index] = record
            self._progress.advance()
        return [records[index] for index in range(len(cases))]

    def run(self, label: str, cases: Iterable[Case]) -> list[Case]:
        """Gives those that are new."""
        new = [case for case in dict.fromkeys(cases) if case not in self.records]
        known = set(new)
        later = {case for case in new if _once(case) != case and _once(case) in known}
        first = [case for case in new if case not in later]
        found = dict(zip(first, self.measure(label, first), strict=True))
        # A fault that persists makes the same run as a single one, unless the leaf is called again.
        rest = [case for case in new if case in later and _is_called_again(case, found[_once(case)])]
        found |= zip(rest, self.measure(label, rest), strict=True)
        self.records |= {case: found.get(case) or found[_once(case)] for case in new}
        return new

    def ending(self, case: Case) -> Outcome:
        record = self.records[case]
        if record.ending == "bug":
            return "bug"
        if record.ending == "stuck" or (record.reached_limit and not self._goes_on(case, record)):
            return "stuck"
        if record.ending == "success" or (record.reached_limit and record.code == "TIMEOUT"):
            return "not struck" if self.has_missed(case) else "recovered"
        return "not struck" if self.has_missed(case) and record.ending == "failed" else record.ending

    def outcome(self, case: Case) -> Outcome:
        return "violation" if self.records[case].violations else self.ending(case)

    def has_missed(self, case: Case) -> bool:
        return len(case.blows) - 1 in self.records[case].unstruck

    def is_clean(self, case: Case) -> bool:
        return self.outcome(case) not in ("violation", "bug", "stuck")

    def command(self, case: Case) -> str:
        """With the time limit only where the run came to it."""
        job, record = self.job_of(case), self.records[case]
        needs_limit = record.reached_limit or record.code == WALL_LIMIT
        return (job if needs_limit else job._replace(max_time=None)).command()

    def _goes_on(self, case: Case, record: Record) -> bool:
        """For a tree that never ends: whether it was still at work when the time was up."""
        if self.endless_baseline is None or self.job.max_time is None:
            return False
        usual, trace = self.endless_baseline.trace, record.trace
        for site in (blow.site for blow in case.blows if blow.what == HANG):
            if site.id in trace.running_at_limit and trace.calls[site.id] == 1:
                is_meant_to_last = site.id in usual.running_at_limit and usual.calls[site.id] == 1
                return is_meant_to_last or self.layout.has_timeout(site)
        return not trace.last_success < self.job.max_time / 2 <= usual.last_success


def _once(case: Case) -> Case:
    if not case.blows:
        return case
    return Case(case.seed, (*case.blows[:-1], case.blows[-1]._replace(persists=False)))


def _is_called_again(case: Case, once: Record) -> bool:
    blow = case.blows[-1]
    return once.elapsed is not None and once.trace.calls.get(blow.site.id, 0) > blow.call
