"""A study as `labtree trials` prints it."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from labtree.views.text import columns, counted, number, one_line
from labtree.workbench.trials.intervals import Estimate
from labtree.workbench.trials.study import ELAPSED, SUCCESS_RATE, Study, Summary

_MOST_MISHAPS = 8


def lines(study: Study) -> Iterator[str]:
    runs, summaries = len(study.seeds), study.summaries()
    yield f"{scope(study)}. Means with 95% intervals."
    for summary in summaries:
        statuses = ", ".join(f"{count} {status}" for status, count in summary.statuses.items())
        yield from ["", f"{one_line(summary.variant.label)}: {statuses}"]
        rows = [
            [title(name), *_cells(name, estimate, runs), *_difference_cells(name, summary)]
            for name, estimate in summary.estimates.items()
        ]
        heading = [["", "", "", "change", f"from {summary.reference.label}"]] if summary.reference else []
        yield from columns([*heading, *rows])
        for what, count, command, detail in summary.mishaps[:_MOST_MISHAPS]:
            yield one_line(f"  {counted(count, 'run')}: {what}{f': {detail}' * bool(detail)}")
            yield f"    {one_line(command)}"
        if len(summary.mishaps) > _MOST_MISHAPS:
            yield f"  … and {len(summary.mishaps) - _MOST_MISHAPS} more kinds, which --html lists"
    if any(each.excludes_zero for summary in summaries for each in summary.differences.values()):
        yield from ["", "* The interval of the change, taken seed by seed, does not hold zero."]


def scope(study: Study) -> str:
    seeds, each = study.seeds, " of each" * (len(study.variants) > 1)
    which = f"seeds {seeds[0]} to {seeds[-1]}" if len(seeds) > 1 else f"seed {seeds[0]}"
    first = study.variants[0]
    fixed = first.job.settings[: len(first.job.settings) - len(first.swept)]
    given = [*[f"rig {first.job.rig}"] * bool(first.job.rig), *fixed, *first.job.fail]
    conditions = f", with {', '.join(given)}" if given else ""
    return one_line(f"{counted(len(seeds), 'simulated run')}{each}, on {which}{conditions}")


def title(name: str) -> str:
    return "elapsed (s)" if name == ELAPSED else name


def writer(name: str, is_change: bool = False) -> Callable[[float], str]:
    def write(value: float) -> str:
        text = f"{100 * value:.4g}%" if name == SUCCESS_RATE else number(value)
        return f"+{text}" if is_change and value > 0 else text

    return write


def span(estimate: Estimate, write: Callable[[float], str]) -> str:
    if estimate.low is None or estimate.high is None:
        return "[no interval]"
    return f"[{write(estimate.low)}, {write(estimate.high)}]"


def _cells(name: str, estimate: Estimate, runs: int) -> list[str]:
    fewer = f" from {counted(estimate.runs, 'run')}" * (estimate.runs < runs)
    return [writer(name)(estimate.mean), span(estimate, writer(name)) + fewer]


def _difference_cells(name: str, summary: Summary) -> list[str]:
    if name not in summary.differences:
        return ["", ""] if summary.reference else []
    change, write = summary.differences[name], writer(name, is_change=True)
    return [write(change.mean), span(change, write) + " *" * change.excludes_zero]
