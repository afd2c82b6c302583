"""Finds and runs the custom reports. They come from installed packages and from files that the user names,
never from a journal."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib.metadata import entry_points
from typing import Any

from labtree.events import Telemetry
from labtree.language.importing import importer
from labtree.language.problems import Position
from labtree.plain import plain
from labtree.report import Cell, Report, Table

Warn = Callable[[str], None]


def report_classes(files: Sequence[str], warn: Warn) -> list[type[Report]]:
    found: list[Any] = []
    for entry in sorted(entry_points(group="labtree.reports"), key=lambda entry: entry.name):
        try:
            found.append(entry.load())
        except Exception as error:
            warn(f"the report {entry.value} could not be loaded: {error!r}")
    with importer() as importing:
        for file in files:
            named = list(filter(_is_report, vars(importing.load(file, ".", Position("--leaves"))).values()))
            if not named:
                warn(f"{file} defines no labtree.report.Report with `channels`")
            found += named
    return list(dict.fromkeys(filter(_is_report, found)))


def _is_report(value: object) -> bool:
    return isinstance(value, type) and issubclass(value, Report) and bool(value.channels)


class Customs:
    """One that raises is left out with a warning, and the rest of the report stands."""

    def __init__(self, classes: Iterable[type[Report]], warn: Warn) -> None:
        self._warn = warn
        self._readers: dict[str, list[type[Report]]] = defaultdict(list)
        self._reports: dict[type[Report], Report] = {}
        self._broken: set[type[Report]] = set()
        for kind in classes:
            for channel in [kind.channels] if isinstance(kind.channels, str) else kind.channels:
                self._readers[channel].append(kind)

    def add(self, run: int, event: Telemetry) -> None:
        for kind in self._readers.get(event.channel, ()):
            if kind not in self._broken:
                with self._guarding(kind):
                    if kind not in self._reports:
                        self._reports[kind] = kind()
                    self._reports[kind].add(run, event)

    def tables(self, taken: Iterable[str]) -> list[Table]:
        tables: list[Table] = []
        names = set(taken)
        for kind, report in self._reports.items():
            if kind not in self._broken:
                with self._guarding(kind):
                    tables += [_checked(table, names) for table in report.tables()]
        return tables

    @contextmanager
    def _guarding(self, kind: type[Report]) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self._broken.add(kind)
            self._warn(f"{kind.__name__} is left out, because it raised {type(error).__name__}: {error}")


def _checked(table: Table, names: set[str]) -> Table:
    name, columns = str(table.name), [str(column) for column in table.columns]
    if name in names:
        raise ValueError(f"there is already a table named {name!r}")
    names.add(name)
    rows = [[_cell(value) for value in row] for row in table.rows]
    if not columns or any(len(row) != len(columns) for row in rows):
        raise ValueError(f"each row of {name!r} needs one cell for each of its {len(columns)} columns")
    for column in (*table.bars, *table.labels):
        if column not in columns:
            raise ValueError(f"{name!r} has no column {column!r} to draw")
    return Table(name, str(table.title), columns, rows, str(table.note), table.bars, table.labels)


def _cell(value: object) -> Cell:
    data: Any = plain(value)
    cell: Cell = str(data) if isinstance(data, (list, dict)) else data
    return cell
