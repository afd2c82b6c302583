"""How a workflow adds tables of its own to `labtree report`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, ClassVar, NamedTuple

if TYPE_CHECKING:
    from labtree.events import Telemetry

Cell = str | int | float | bool | None


class Table(NamedTuple):
    name: str
    """For `--table`, `--csv` and `--json`."""
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    bars: Sequence[str] = ()
    """Columns of numbers that the HTML page draws as stacked bars."""
    labels: Sequence[str] = ()
    """The columns that name each bar. By default, the first."""


class Report:
    """One instance sees the telemetry of all the journals in a report, and then gives its tables.

    Values come from a file, so they are plain JSON data. A report that is sent nothing is left out.
    """

    channels: ClassVar[Sequence[str]] = ()
    """The channels of `Context.emit` that it reads."""

    def add(self, run: int, event: Telemetry) -> None:
        """`run` counts the journals from 1. `event` has `time`, `source`, `channel` and `value`."""
        raise NotImplementedError

    def tables(self) -> Iterable[Table]:
        raise NotImplementedError
