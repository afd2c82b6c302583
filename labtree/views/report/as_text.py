"""The report for a terminal."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

from labtree.report import Table
from labtree.views.report import cells
from labtree.views.report.ending import Ending
from labtree.views.text import columns, one_line

_MOST_ROWS = 30
_MOST_STORIES = 10
_WIDEST_CELL = 60
_NOTE_WIDTH = 100


def as_text(endings: Sequence[Ending], tables: Sequence[Table]) -> list[str]:
    if len(endings) == 1:
        paragraphs = [[endings[0].headline, one_line(cells.origin(endings[0]))], endings[0].explanation]
    else:
        paragraphs = [[one_line(cells.overview(endings))]]
        troubled = cells.troubled(endings)
        for number, ending in troubled[:_MOST_STORIES]:
            explanation = [f"  {line}" for line in ending.explanation if line]
            paragraphs.append([f"Run {number}, {ending.headline}", *explanation])
        if len(troubled) > _MOST_STORIES:
            paragraphs.append([f"… and {len(troubled) - _MOST_STORIES} more such runs: see --html or --json"])
    paragraphs += [table_as_text(table, _MOST_ROWS) for table in cells.for_people(tables, len(endings))]
    return [line for paragraph in paragraphs if paragraph for line in ("", *paragraph)][1:]


def table_as_text(table: Table, most_rows: int | None = None) -> list[str]:
    if not table.rows:
        return [one_line(table.title), f"  {cells.NOTHING.get(table.name, 'Nothing to show.')}"]
    rows = [list(table.columns), *cells.shown_rows(table, most_rows)]
    if most_rows is not None and table.name != "runs":
        rows = [[_shortened(cell) for cell in row] for row in rows]
    for index in cells.numeric_columns(table):
        width = max(len(row[index]) for row in rows)
        for row in rows:
            row[index] = row[index].rjust(width)
    lines = [one_line(table.title), *columns(rows)]
    if (rest := len(table.rows) - len(rows) + 1) > 0:
        lines.append(one_line(f"  … and {rest:,} more: see --table {table.name}"))
    return lines + textwrap.wrap(
        one_line(table.note), _NOTE_WIDTH, initial_indent="  ", subsequent_indent="  "
    )


def _shortened(text: str) -> str:
    return text if len(text) <= _WIDEST_CELL else text[: _WIDEST_CELL - 1] + "…"
