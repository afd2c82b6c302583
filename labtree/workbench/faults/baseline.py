"""The run without faults. It sets the time limits, and the other cases start from its seed."""

from __future__ import annotations

from typing import NamedTuple

from labtree.language.problems import Position, refuse
from labtree.language.workflow import Workflow
from labtree.views.text import duration
from labtree.workbench.faults import limits
from labtree.workbench.faults.bench import Bench
from labtree.workbench.faults.cases import Case
from labtree.workbench.record import REFUSED, WALL_LIMIT, Record


class Baseline(NamedTuple):
    case: Case
    record: Record
    is_repeatable: bool


def run_baseline(
    bench: Bench, workflow: Workflow, seeds: range, max_time: float | None, wall_limit: float | None
) -> Baseline:
    """Takes the first seed on which all goes well, or else the first. The limits are the user's, if any."""
    first = Case(seeds[0])
    record, again = bench.measure("baseline", [first, first])
    if record.code == REFUSED:
        refuse(Position(bench.job.tree), f"the run cannot start: {record.message}")
    if record.code == WALL_LIMIT or (record.reached_limit and max_time is None):
        waited = record.message if record.elapsed is None else f"not done after {duration(record.elapsed)}"
        where = f", at {record.place}" if record.place and record.elapsed is None else ""
        refuse(
            Position(bench.job.tree),
            f"even without a fault the run does not end: {waited}{where}. "
            "If it is meant to go on for ever, say with --max-time how much of it to test. "
            f"If it is only slow, raise --wall-limit. To see it:\n  {bench.job_of(first).command()}",
        )
    bench.records[first] = record
    if record.reached_limit:
        bench.endless_baseline = record
    chosen = first
    if bench.outcome(first) != "recovered":
        others = bench.run("other seeds", map(Case, seeds))
        chosen = next((case for case in others if bench.outcome(case) == "recovered"), first)
    usual = bench.records[chosen]
    limit = max_time or limits.time_limit(workflow, usual.elapsed or 0)
    bench.job = bench.job._replace(max_time=limit)
    if wall_limit is None:
        bench.job = bench.job._replace(
            wall_limit=limits.wall_limit(workflow, limit, usual.wall_seconds),
            spin_limit=limits.spin_limit(usual.wall_seconds),
        )
    return Baseline(chosen, usual, _essence(record) == _essence(again))


def _essence(record: Record) -> object:
    return record.ending, record.code, record.elapsed, record.trace.calls
