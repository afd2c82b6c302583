"""A study as one self-contained page."""

from __future__ import annotations

import math
from collections.abc import Callable

from labtree.views import charts
from labtree.views.charts import Bar, Html, Interval, element
from labtree.views.text import number
from labtree.workbench.trials.intervals import Estimate
from labtree.workbench.trials.study import Study, Summary
from labtree.workbench.trials.text import scope, span, title, writer

_STATUS_TONES = {"success": "good", "failure": "warn", "cancelled": "muted", "error": "bad"}
_SERIES_TONES = 6
_MOST_BINS = 24


def page(study: Study) -> str:
    summaries = study.summaries()
    trees = list(dict.fromkeys(variant.job.tree for variant in study.variants))
    names = dict.fromkeys(name for summary in summaries for name in summary.estimates)
    fixed = [name for name in names if _is_fixed(name, summaries)]
    return charts.page(
        f"Trials of {', '.join(trees)}",
        f"{scope(study)}. Dots are means, and lines are 95% intervals.",
        _endings(summaries),
        *(_figure(name, summaries, trees) for name in names if name not in fixed),
        _fixed_figures(fixed, summaries),
    )


def _endings(summaries: list[Summary]) -> Html:
    tones = {
        status: tone
        for status, tone in _STATUS_TONES.items()
        if any(summary.statuses.get(status) for summary in summaries)
    }
    bars = [
        Bar(
            summary.variant.label,
            [summary.statuses.get(status, 0) for status in tones],
            ", ".join(f"{count} {status}" for status, count in summary.statuses.items()),
        )
        for summary in summaries
    ]
    mishaps = [
        (summary.variant.label, runs, what, detail, element("code", command))
        for summary in summaries
        for what, runs, command, detail in summary.mishaps
    ]
    listed = charts.table(["Variant", "Runs", "What", "Message", "To repeat one"], mishaps, [1])
    return charts.section("How the runs ended", charts.bars(bars, tones), listed if mishaps else "")


def _figure(name: str, summaries: list[Summary], trees: list[str]) -> Html:
    def rows(estimates_of: Callable[[Summary], dict[str, Estimate]], is_change: bool) -> list[Interval]:
        return [
            _row(summary, estimates_of(summary)[name], writer(name, is_change), trees)
            for summary in summaries
            if name in estimates_of(summary)
        ]

    parts = [charts.intervals(rows(lambda summary: summary.estimates, False), writer(name))]
    if changes := rows(lambda summary: summary.differences, True):
        reference = trees[0] if len(trees) > 1 else summaries[0].variant.label
        parts.append(element("h3", f"Change from {reference}, seed by seed"))
        parts.append(charts.intervals(changes, writer(name, is_change=True), reference=0))
    if len(summaries) == 1 and len(set(values := summaries[0].values[name])) > 2:
        parts += [element("h3", "Runs by value"), _histogram(values)]
    return charts.section(title(name), *parts)


def _row(summary: Summary, estimate: Estimate, write: Callable[[float], str], trees: list[str]) -> Interval:
    low, high = (math.nan if bound is None else bound for bound in (estimate.low, estimate.high))
    tone = f"c{trees.index(summary.variant.job.tree) % _SERIES_TONES}"
    text = f"{write(estimate.mean)} {span(estimate, write)}"
    return Interval(summary.variant.label, estimate.mean, low, high, text, tone)


def _histogram(values: list[float]) -> Html:
    low, high = min(values), max(values)
    if all(
        value.is_integer() for value in values
    ):  # else some bins would hold more whole numbers than others
        width = float(math.ceil((high - low + 1) / _MOST_BINS))
        counts = [0] * (int((high - low) // width) + 1)
    else:
        counts = [0] * min(_MOST_BINS, math.ceil(1.5 * math.sqrt(len(values))))
        width = (high - low) / len(counts)
    for value in values:
        counts[min(int((value - low) / width), len(counts) - 1)] += 1
    stacks = [Bar(f"from {number(low + index * width)}", [count]) for index, count in enumerate(counts)]
    return charts.columns(stacks, {"runs": "c0"}, number(low), number(high))


def _is_fixed(name: str, summaries: list[Summary]) -> bool:
    return len({value for summary in summaries for value in summary.values.get(name, ())}) == 1


def _fixed_figures(names: list[str], summaries: list[Summary]) -> str:
    tiles = []
    for name in names:
        estimate = next(summary.estimates[name] for summary in summaries if name in summary.estimates)
        bounds = f" {span(estimate, writer(name))}" if estimate.low != estimate.high else ""
        tiles.append((title(name), writer(name)(estimate.mean), bounds))
    table = charts.table(["Figure", "Value", "95% interval"], tiles, [1, 2])
    return charts.section("The same in every run", table) if names else ""
