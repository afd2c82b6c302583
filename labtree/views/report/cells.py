"""What the text and the page share: how cells read, and what is said of the runs as a whole."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from labtree.report import Cell, Table
from labtree.views.report.ending import Ending
from labtree.views.text import counted, number

NOTHING = {"failures": "Nothing failed.", "recoveries": "None was tried."}
"""For the tables that are shown even when empty."""


def shown(cell: Cell, column: str) -> str:
    if cell is None:
        return "-"
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, str | int):
        return str(cell)
    if column.endswith("(%)"):
        return f"{cell:.1f}"
    return f"{cell:.2f}" if column.endswith("(s)") and not 0 < cell < 0.01 else number(cell)


def shown_rows(table: Table, most: int | None) -> list[list[str]]:
    return [list(map(shown, row, table.columns)) for row in table.rows[:most]]


def numeric_columns(table: Table) -> set[int]:
    kinds = [{type(row[index]) for row in table.rows} for index in range(len(table.columns))]
    return {index for index, found in enumerate(kinds) if found <= {int, float, type(None)}}


def for_people(tables: Sequence[Table], runs: int) -> list[Table]:
    """Without what is empty, and without what only tells several runs apart if there is just one."""
    kept = []
    for table in tables:
        if runs == 1 and table.name == "metrics":
            table = table._replace(columns=("Metric", "Value"), rows=[(row[0], row[3]) for row in table.rows])
        if (table.rows or table.name in NOTHING) and (runs > 1 or table.name != "runs"):
            kept.append(table)
    return kept


def overview(endings: Sequence[Ending]) -> str:
    statuses = Counter(ending.status for ending in endings)
    simulated = sum(ending.simulated for ending in endings)
    note = (
        "" if not simulated else " (simulated)" if simulated == len(endings) else f" ({simulated} simulated)"
    )
    return f"{counted(len(endings), 'run')}{note}: " + ", ".join(
        f"{n} {s}" for s, n in statuses.most_common()
    )


def origin(ending: Ending) -> str:
    return f"started {ending.started:%Y-%m-%d %H:%M:%S %z}, recorded in {ending.journal}"


def troubled(endings: Sequence[Ending]) -> list[tuple[int, Ending]]:
    """The runs of which there is more to say than their status, with their numbers."""
    return [(number, ending) for number, ending in enumerate(endings, 1) if ending.explanation]
