"""Runs each variant on the same seeds, and works out what the runs say."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from labtree.language.problems import Position, refuse
from labtree.workbench.pool import Pool
from labtree.workbench.progress import Progress
from labtree.workbench.record import REFUSED, Record
from labtree.workbench.trials import intervals
from labtree.workbench.trials.intervals import Estimate
from labtree.workbench.trials.plan import Variant

SUCCESS_RATE, ELAPSED = "success rate", "elapsed"


class Mishap(NamedTuple):
    """The runs of one variant that went wrong in the same way."""

    what: str
    runs: int
    command: str
    """Repeats the first."""
    detail: str


class Summary(NamedTuple):
    variant: Variant
    statuses: dict[str, int]
    estimates: dict[str, Estimate]
    """The success rate, `elapsed` and the metrics."""
    reference: Variant | None
    differences: dict[str, Estimate]
    """From the reference, seed by seed."""
    mishaps: list[Mishap]
    values: dict[str, list[float]]


class Study:
    def __init__(self, variants: Sequence[Variant], seeds: range) -> None:
        self.variants = variants
        self._seeds = seeds
        self._records: dict[int, Record] = {}

    @property
    def seeds(self) -> range:
        """Those that are done. It stops at the first gap, or an interrupted study would favour short runs."""
        done = next(index for index in range(len(self._records) + 1) if index not in self._records)
        return self._seeds[: done // len(self.variants)]

    def run(self, pool: Pool, progress: Progress) -> None:
        jobs = [variant.job._replace(seed=seed) for seed in self._seeds for variant in self.variants]
        progress.add("trials", len(jobs))
        for index, record in pool.run(jobs):
            self._records[index] = record
            progress.advance()
        for variant, records in zip(self.variants, self._by_variant(), strict=True):
            if all(record.code == REFUSED for record in records):
                if len(self.variants) == 1:
                    self._records.clear()
                refuse(Position(variant.label), f"no run could start: {records[0].message}")

    def summaries(self) -> list[Summary]:
        records = self._by_variant()
        figures = [_figures(each) for each in records]
        # Decided over all variants, so that a row of the table uses one method.
        shares = {name for each in figures for name in each} - {ELAPSED}
        shares -= {name for each in figures for name, by_run in each.items() if set(by_run.values()) - {0, 1}}
        summaries = []
        for variant, own_records, own in zip(self.variants, records, figures, strict=True):
            values = {name: list(by_run.values()) for name, by_run in own.items()}
            reference = variant.reference
            summary = Summary(
                variant,
                {"success": 0, **dict(sorted(Counter(record.status for record in own_records).items()))},
                {
                    name: intervals.of_share(each) if name in shares else intervals.of_mean(each)
                    for name, each in values.items()
                },
                None if reference is None else self.variants[reference],
                {} if reference is None else _differences(own, figures[reference], shares),
                _mishaps(variant, own_records, self._seeds),
                values,
            )
            summaries.append(summary)
        return summaries

    def as_json(self) -> dict[str, Any]:
        runs, summaries = len(self.seeds), self.summaries()
        if len(summaries) == 1 and not summaries[0].variant.swept:
            return _plain(summaries[0], runs)
        variants = [
            {
                "tree": summary.variant.job.tree,
                "set": summary.variant.swept,
                **_plain(summary, runs),
                "compared_with": summary.variant.reference,
                "differences": {name: _bounds(each) for name, each in summary.differences.items()},
            }
            for summary in summaries
        ]
        return {"runs": runs, "variants": variants}

    def _by_variant(self) -> list[list[Record]]:
        step = len(self.variants)
        end = len(self.seeds) * step
        return [[self._records[index] for index in range(first, end, step)] for first in range(step)]


def _figures(records: list[Record]) -> dict[str, dict[int, float]]:
    """By name and run. A run that was lost, or gave no finite number, is left out of that figure."""
    figures: dict[str, dict[int, float]] = {}
    for run, record in enumerate(records):
        own = {SUCCESS_RATE: record.status == "success", ELAPSED: record.elapsed}
        for name, value in (own | record.metrics | own).items():
            if value is not None and math.isfinite(value):
                figures.setdefault(name, {})[run] = float(value)
    return figures


def _differences(
    own: dict[str, dict[int, float]], reference: dict[str, dict[int, float]], shares: set[str]
) -> dict[str, Estimate]:
    found = {}
    for name, by_run in own.items():
        theirs = reference.get(name, {})
        if gains := [value - theirs[run] for run, value in by_run.items() if run in theirs]:
            found[name] = intervals.of_paired_shares(gains) if name in shares else intervals.of_mean(gains)
    return found


def _mishaps(variant: Variant, records: list[Record], seeds: range) -> list[Mishap]:
    found: dict[tuple[str, str], Mishap] = {}
    for seed, record in zip(seeds, records, strict=False):
        kinds = [("violation", "", "; ".join(record.violation_notes))] if record.violations else []
        if record.status != "success":
            kinds.append((f"{record.status} {record.code}".strip(), record.place, record.message))
        for what, place, detail in kinds:
            if (what, place) not in found:
                command = variant.job._replace(seed=seed).command()
                found[what, place] = Mishap(f"{what} at {place}" if place else what, 0, command, detail)
            found[what, place] = found[what, place]._replace(runs=found[what, place].runs + 1)
    return sorted(found.values(), key=lambda mishap: (mishap.what.startswith("failure"), -mishap.runs))


def _plain(summary: Summary, runs: int) -> dict[str, Any]:
    metrics = {name: _bounds(each) for name, each in summary.estimates.items() if name != SUCCESS_RATE}
    return {"runs": runs, "statuses": summary.statuses, "metrics": metrics}


def _bounds(estimate: Estimate) -> dict[str, float | None]:
    return {"mean": estimate.mean, "low": estimate.low, "high": estimate.high}
