"""Knows when a watched condition is worth testing again."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from labtree import events
from labtree.engine.scheduler import Scheduler
from labtree.engine.stream import Stream, as_it_is_now
from labtree.engine.variables import UNSET, Cell

if TYPE_CHECKING:
    from labtree.engine.node import Node

_IMMUTABLE = frozenset((type(None), bool, int, float, str))


class Watches:
    def __init__(self, scheduler: Scheduler, stream: Stream, poll: float) -> None:
        self.scheduler = scheduler
        self.poll = poll
        self.broad: dict[Watch, None] = {}
        """Those that ask a leaf or look into an object. The others hang on the cells that they read."""
        self._stream = stream
        self._has_device_news = False

    def assign(self, cell: Cell, value: Any) -> None:
        self.assign_quietly(cell, value)
        self.announce([cell])

    def assign_quietly(self, cell: Cell, value: Any) -> None:
        cell.value = value
        cell.version += 1
        if self._stream.wants(events.VariableSet):
            self._stream.emit(
                events.VariableSet(self._stream.now(), cell.name, as_it_is_now(value), cell.scope)
            )

    def announce(self, cells: Iterable[Cell]) -> None:
        concerned = self.broad.copy()
        for cell in cells:
            concerned.update(cell.watches)
        for watch in concerned:
            watch.poke()

    def objects_may_have_changed(self) -> None:
        for watch in [watch for watch in self.broad if watch.reads_objects]:
            watch.poke()

    def device_changed(self) -> None:
        """From any thread. The tests come later, when the device is no longer in the middle of something."""
        if self.broad and not self._has_device_news:
            self._has_device_news = True
            self.scheduler.chore(self._tell_device_news)

    def _tell_device_news(self) -> None:
        self._has_device_news = False
        self.announce(())


class Watch:
    """While entered, calls `retest` whenever the answer of one of `conditions` may have changed.

    Enter it before the first test, so that no change made by another thread falls in between.
    """

    def __init__(self, watches: Watches, conditions: Sequence[Node], retest: Callable[[], None]) -> None:
        nodes = [node for condition in conditions for node in condition.walk()]
        self.reads_objects = False
        self._watches = watches
        self._retest = retest
        self._cells = list(dict.fromkeys(cell for node in nodes for cell in node.cells_read()))
        self._leaves = [node for node in nodes if node.entry.kind == "condition"]
        self._timer: asyncio.TimerHandle | None = None
        self._takes_pokes = False

    def __enter__(self) -> None:
        self._takes_pokes = True
        for cell in self._cells:
            cell.watches[self] = None
        self._classify()
        if any(leaf.needs_polling for leaf in self._leaves):
            self._poll_later()

    def __exit__(self, *error: object) -> None:
        self._takes_pokes = False
        for cell in self._cells:
            del cell.watches[self]
        self._watches.broad.pop(self, None)
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None

    def poke(self) -> None:
        if self._takes_pokes:
            self._takes_pokes = False  # a condition leaf may itself set a variable
            self._classify()
            self._retest()
            self._takes_pokes = True

    def _classify(self) -> None:
        values = [cell.value for cell in self._cells]
        self.reads_objects = any(type(value) not in _IMMUTABLE and value is not UNSET for value in values)
        if self._leaves or self.reads_objects:
            self._watches.broad[self] = None
        else:
            self._watches.broad.pop(self, None)

    def _poll_later(self) -> None:
        self._timer = self._watches.scheduler.loop.call_later(self._watches.poll, self._poll)

    def _poll(self) -> None:
        self._poll_later()
        self.poke()
