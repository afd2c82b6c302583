"""Reads a journal, a little at a time. A journal is only data: nothing that it names is opened or run."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any, BinaryIO, NoReturn, get_args, get_type_hints

from labtree import events
from labtree.events import Event
from labtree.language import limits
from labtree.language.keywords import MODIFIERS
from labtree.language.problems import Position, refuse
from labtree.outline import Outline
from labtree.version import __version__
from labtree.views import wire
from labtree.views.description import outline_of
from labtree.views.journal import scanning
from labtree.views.journal.format import FORMAT
from labtree.views.journal.topics import DESCRIPTION_TYPES, OWN_TOPICS

_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, RecursionError)
_OWN_FIELDS = {kind.__name__: tuple(wire.field_types(kind)) for kind in OWN_TOPICS}
_BARE: dict[str, Any] = {"Started": events.Started, "Succeeded": events.Succeeded}
_REASONS = get_args(get_type_hints(events.Stopping)["reason"])
_LATEST_TIME = 1e18
_DEEPEST = 2 * limits.TREE_DEPTH  # the viewers recurse


class Journal:
    """Raises `TreeError` for a file that is no journal, is too new, or has lost its description."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = os.fspath(path)
        self.damage: list[str] = []
        """What the last pass over `events` could not read, in words."""
        with self._messages() as messages:
            first = next(messages, None)
        if not isinstance(first, bytes):
            self._refuse("this journal is cut off or damaged before its first event, so nothing can be read.")
        try:
            self.description: dict[str, Any] = _checked_description(_parse(first.decode()))
            """As `describe` gives it, with `started`, `command` and `versions`."""
            self.outline = _checked_outline(outline_of(self.description))
            self.started = datetime.fromisoformat(self.description["started"])
        except _MALFORMED as error:
            self._refuse(f"this journal's description of its run is damaged ({error}).")

    def events(self) -> Iterator[Event]:
        """In order, as far as the file goes now. `Dropped` stands for a damaged part.

        The journal of a run that was killed, or is still going, has no `Finished`.
        """
        self.damage = []
        time = 0.0
        with self._messages() as messages:
            next(messages, None)
            for message in messages:
                try:
                    batch = self._events_in(message)
                except _MALFORMED as error:
                    if len(self.damage) < 10:
                        self.damage.append(str(error))
                    batch = [events.Dropped(time)]
                yield from batch
                time = batch[-1].time if batch else time

    def source_line(self, file: str, line: int) -> str:
        """As the file was when the run started."""
        lines = str(self.description["sources"].get(file, "")).split("\n")
        return lines[line - 1] if 0 < line <= len(lines) else ""

    def _events_in(self, message: bytes | scanning.Damage) -> list[Event]:
        if isinstance(message, scanning.Damage):
            raise ValueError(f"the part at byte {message.offset:,} is damaged")
        fields = _parse(message.decode())
        if "events" in fields:
            rows = fields["events"]
        else:
            rows = [[fields["event"], *(fields[name] for name in _OWN_FIELDS[fields["event"]])]]
        batch, nodes = [], len(self.outline)
        for row in rows:
            kind = _BARE.get(row[0])
            if kind and len(row) == 3 and type(row[2]) is int and 0 <= row[2] < nodes:
                event = tuple.__new__(kind, row[1:])  # four in five are these, and this is much quicker
            else:
                event = wire.decode(row)
                if flaw := _flaw_in(event, nodes):
                    raise ValueError(f"a {row[0]} event {flaw}")
            if not -_LATEST_TIME < row[1] < _LATEST_TIME:
                raise ValueError(f"a {row[0]} event has no valid time")
            batch.append(event)
        return batch

    @contextmanager
    def _messages(self) -> Iterator[Iterator[bytes | scanning.Damage]]:
        if os.path.exists(self.path) and not os.path.isfile(self.path):
            self._refuse("this is no file, so it is no journal.")
        try:
            with open(self.path, "rb") as file:
                self._check_format(file)
                yield scanning.messages(file)
        except OSError as error:
            self._refuse(f"cannot read this journal: {error.strerror}.")

    def _check_format(self, file: BinaryIO) -> None:
        opening = scanning.opening_of(file)
        if opening is None:
            is_empty = not file.seek(0, os.SEEK_END)
            self._refuse(
                "this file is empty." if is_empty else "this is no labtree journal, or its start is lost."
            )
        if (number := opening.get("format", "unknown")) != str(FORMAT):
            self._refuse(
                f"this journal has format {number[:20]}, and labtree {__version__} reads format {FORMAT}. "
                "Upgrade labtree to read it."
            )

    def _refuse(self, message: str) -> NoReturn:
        refuse(Position(self.path), message)


def _no_constant(name: str) -> NoReturn:
    raise ValueError(f"{name} is not JSON")


def _finite(digits: str) -> float:
    if math.isinf(number := float(digits)):
        raise ValueError(f"{digits[:20]} is too large a number")
    return number


_parse = json.JSONDecoder(parse_constant=_no_constant, parse_float=_finite).decode


def _flaw_in(event: Any, nodes: int) -> str:
    """What a viewer would trip over, although each field has the right type."""
    if not all(type(node) is int and 0 <= node < nodes for node in _nodes_named(event)):
        return "names a node that the tree does not have"
    kind, seconds = type(event), 0
    if kind is events.Stopping and event.reason not in _REASONS:
        return "has an unknown reason"
    if kind is events.RecoveryEnded:
        seconds = event.seconds
    elif kind is events.Finished and event.result:
        seconds = event.result.elapsed
    return "" if -_LATEST_TIME < seconds < _LATEST_TIME else "has no valid duration"


def _nodes_named(event: Any) -> list[Any]:
    if type(event) is events.Snapshot:
        return [*event.running, *event.held, *event.breakpoints, *(asked.node for asked in event.questions)]
    holders = (event, getattr(event, "failure", None))
    named = [getattr(holder, "node", None) for holder in holders]
    named += getattr(event, "handler", None), getattr(event, "scope", None)
    return [node for node in named if node is not None]


def _checked_description(description: dict[str, Any]) -> dict[str, Any]:
    for name, classes in DESCRIPTION_TYPES.items():
        if not isinstance(description[name], classes):
            raise TypeError(f"{name} has the wrong type")
    drivers = [device["driver"] for device in description["devices"].values()]
    if not all(isinstance(text, str) for text in (*drivers, *description["sources"].values())):
        raise TypeError("a driver or a source is no text")
    return description


def _checked_outline(outline: Outline) -> Outline:
    children: list[list[int]] = [[] for _ in outline]
    depths = [0] * len(outline)
    for index, entry in enumerate(map(wire.checked, outline)):
        if entry.id != index or (entry.parent not in range(index) if index else entry.parent is not None):
            raise ValueError("its nodes are no tree")
        if index:
            children[entry.parent].append(index)
            depths[index] = depths[entry.parent] + 1
    if not outline or any(sorted(entry.children) != children[entry.id] for entry in outline):
        raise ValueError("its nodes are no tree")
    if max(depths) > _DEEPEST:
        raise ValueError("its tree is nested too deeply")
    if any(
        each.kind in MODIFIERS and all(outline[child].role for child in each.children) for each in outline
    ):
        raise ValueError("a modifier has no node")
    return outline
