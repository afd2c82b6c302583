"""The report as one page, with charts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import cycle

from labtree.report import Table
from labtree.views import charts
from labtree.views.charts import Bar, Html, Tile, element
from labtree.views.report import cells
from labtree.views.report.ending import Ending
from labtree.views.report.failures import Failures
from labtree.views.text import duration, number

_MOST_ROWS = 2000
_MOST_BARS = 12
_MOST_STORIES = 200
_PLAIN_TONES = ("c0", "c1", "c2", "c3", "c4", "c5")
_OUTCOME_TONES = {"Worked": "good", "Failed": "bad", "Halted": "muted"}
_STATUS_TONES = {"success": "good", "cancelled": "warn", "running": "warn"}


def as_html(endings: Sequence[Ending], tables: Sequence[Table], failures: Failures) -> str:
    names = list(dict.fromkeys(ending.name for ending in endings))
    if len(endings) == 1:
        facts = ["simulated"] * endings[0].simulated + [f"seed {endings[0].seed}", cells.origin(endings[0])]
        subtitle = " · ".join(facts)
    else:
        subtitle = cells.overview(endings)
    parts = [_tiles(endings, {table.name: table for table in tables}), _stories(endings)]
    for table in cells.for_people(tables, len(endings)):
        parts.append(_section(table))
        if table.name == "failures" and failures.counts.total() > 1:
            parts.append(_over_time(failures, max(ending.elapsed for ending in endings)))
    return charts.page(", ".join(names[:3]) + "…" * (len(names) > 3), subtitle, *parts)


def _tiles(endings: Sequence[Ending], tables: dict[str, Table]) -> Html:
    if len(endings) == 1:
        outcome = Tile("Outcome", endings[0].status, _STATUS_TONES.get(endings[0].status, "bad"))
    else:
        good = sum(ending.status == "success" for ending in endings)
        outcome = Tile(
            "Runs that succeeded", f"{good} of {len(endings)}", "good" if good == len(endings) else "warn"
        )
    worked, tried = (sum(_numbers(tables["recoveries"], column)) for column in ("Worked", "Tried"))
    tiles = [
        outcome,
        Tile("Time", duration(sum(ending.elapsed for ending in endings))),
        Tile("Failures met", f"{sum(_numbers(tables['failures'], 'Count')):,}"),
        Tile("Recoveries that worked", f"{worked:,} of {tried:,}" if tried else "none tried"),
    ]
    branches = tables["branches"]
    flags = _numbers(branches, "Bottleneck")
    if any(flags):
        tiles.append(
            Tile("Bottleneck", str(branches.rows[flags.index(True)][branches.columns.index("Branch")]))
        )
    return charts.tiles(tiles)


def _stories(endings: Sequence[Ending]) -> Html:
    parts: list[Html] = []
    for run, ending in cells.troubled(endings)[:_MOST_STORIES]:
        text = element("pre", "\n".join(ending.explanation))
        heading = element("summary", f"Run {run}, {ending.headline}")
        parts.append(
            text if len(endings) == 1 else element("details", heading, text, open=None if parts else "")
        )
    return charts.section("What happened", *parts) if parts else Html()


def _section(table: Table) -> Html:
    if not table.rows:
        return charts.section(table.title, note=cells.NOTHING[table.name])
    parts = [charts.table(table.columns, cells.shown_rows(table, _MOST_ROWS), cells.numeric_columns(table))]
    if (rest := len(table.rows) - _MOST_ROWS) > 0:
        parts.append(element("p", f"… and {rest:,} more: see --csv --table {table.name}", class_="note"))
    if table.name == "branches":
        parts.insert(0, _branches(table))
    elif table.bars:
        parts.insert(0, _bars(table))
    return charts.section(table.title, *parts, note=table.note)


def _bars(table: Table) -> Html:
    top = table._replace(rows=table.rows[:_MOST_BARS])
    labels = [table.columns.index(column) for column in table.labels] or [0]
    bars = []
    for index, parts in enumerate(zip(*(_numbers(top, column) for column in table.bars), strict=True)):
        row = dict(zip(table.columns, top.rows[index], strict=True))
        text = duration(sum(parts)) if table.bars[0].endswith("(s)") else number(sum(parts))
        if table.name == "recoveries":
            cost = duration(_numbers(top, "Total (s)")[index])
            text = f"{row['Worked']} of {row['Tried']} worked, cost {cost}"
        bars.append(Bar(" · ".join(str(top.rows[index][label]) for label in labels), parts, text))
    tones = zip(table.bars, cycle(_PLAIN_TONES))
    series = {column: _OUTCOME_TONES.get(column, tone) for column, tone in tones}
    return charts.bars(bars, series if len(series) > 1 else None)


def _branches(table: Table) -> Html:
    """A chart for each of the parallels that took longest."""
    groups: dict[str, list[Bar]] = {}
    numbers = zip(*(_numbers(table, column) for column in ("Rounds", "Mean (s)", "Alone (s)")), strict=True)
    for (parallel, at, branch, *_, is_bottleneck), (rounds, mean, alone) in zip(
        table.rows, numbers, strict=True
    ):
        alone /= rounds or 1
        text = f"{duration(mean)} a round{', the bottleneck' if is_bottleneck else ''}"
        groups.setdefault(f"{parallel} at {at}", []).append(Bar(str(branch), (mean - alone, alone), text))
    series = {"With others": "c0", "Alone": "c1"}
    drawn = (charts.joined([element("h3", name), charts.bars(bars, series)]) for name, bars in groups.items())
    return charts.joined(list(drawn)[:3])


def _over_time(failures: Failures, end: float) -> Html:
    by_code: Counter[str] = Counter()
    for (_, code), count in failures.counts.items():
        by_code[code] += count
    series = dict(zip((code for code, _ in by_code.most_common()), _PLAIN_TONES, strict=False))
    others = [code for code in by_code if code not in series]
    width, bins, stacks = failures.bin_seconds, failures.bins, []
    for index in range(max(int(min(end, 1e18) / width), *(index for index, _ in bins)) + 1):
        parts = [*(bins[index, code] for code in series), sum(bins[index, code] for code in others)]
        stacks.append(Bar(f"from {duration(index * width)}", parts))
    legend = series | ({"others": "muted"} if others else {})
    plot = charts.columns(stacks, legend, "start", duration(len(stacks) * width))
    return charts.section(
        "Failures over time", plot, note=f"In each {duration(width)} from the start of a run."
    )


def _numbers(table: Table, column: str) -> list[float]:
    values = [row[table.columns.index(column)] for row in table.rows]
    return [value if isinstance(value, int | float) else 0 for value in values]
