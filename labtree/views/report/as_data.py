"""The report for programs and for spreadsheets."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Sequence
from typing import Any

from labtree.plain import plain
from labtree.report import Cell, Table
from labtree.views.report.ending import Ending
from labtree.views.text import one_line

# What a spreadsheet would take for a formula, in ASCII and at full width.
_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")


def as_json(endings: Sequence[Ending], tables: Sequence[Table]) -> str:
    """Each table is a list of objects, under its name."""
    found = {}
    for table in tables:
        keys = _keys(table.columns)
        found[table.name] = [dict(zip(keys, map(_rounded, row), strict=True)) for row in table.rows]
    if "runs" in found:
        found["runs"] = [_run(number, ending) for number, ending in enumerate(endings, 1)]
    return json.dumps(plain(found))


def as_csv(tables: Sequence[Table]) -> str:
    """Several tables stand one below another, each under its name."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    for index, table in enumerate(tables):
        if index:
            writer.writerow([])
        if len(tables) > 1:
            writer.writerow([_for_spreadsheet(table.name)])
        writer.writerows(map(_for_spreadsheet, row) for row in (table.columns, *table.rows))
    return text.getvalue()


def _run(number: int, ending: Ending) -> dict[str, Any]:
    result = ending.result.as_json() if ending.result else {"vars": {}, "metrics": {}, "failure": None}
    return {
        "run": number,
        "journal": ending.journal,
        "tree": ending.name,
        "started": ending.started.isoformat(),
        "simulated": ending.simulated,
        "status": ending.status,
        "elapsed": ending.elapsed,
        "seed": ending.seed,
        **result,
        "emergency_stopped": bool(ending.result and ending.result.emergency_stopped),
        "running": [node._asdict() for node in ending.running],
        "whole": ending.is_whole,
        "explanation": "\n".join(ending.explanation),
    }


def _keys(columns: Sequence[str]) -> list[str]:
    """'Mean (s)' becomes 'mean_s'. Headings that would clash stay as they are."""
    keys = ["_".join(re.findall(r"\w+", column.lower().replace("%", "percent"))) for column in columns]
    return [
        key if key and keys.count(key) == 1 else column for key, column in zip(keys, columns, strict=True)
    ]


def _rounded(cell: Cell) -> Cell:
    """Sums of times end in noise."""
    return float(f"{cell:.12g}") if isinstance(cell, float) else cell


def _for_spreadsheet(cell: Cell) -> Cell:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, str):
        return "'" * bool(_FORMULA.match(cell)) + one_line(cell)
    return _rounded(cell)
