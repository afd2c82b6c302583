"""A run as plain lines, for a pipe or a file."""

from __future__ import annotations

from collections.abc import Callable

from labtree import events
from labtree.outline import Entry, Outline
from labtree.views.narration import NARRATED, narrate

_LOOPS = ("repeat", "for_each", "try_each")
_PROGRESS_LINES = 10


class Lines:
    """With `is_quiet`, only what the tree logs and why it stops."""

    period = 0.05

    def __init__(self, outline: Outline, write: Callable[[str], None], is_quiet: bool) -> None:
        quiet = (events.Log, events.Stopping)
        self.kinds: tuple[type, ...] | None = quiet if is_quiet else (*NARRATED, events.Round)
        self._outline = outline
        self._write = write
        self._outermost_loops = {e.id for e in outline if e.kind in _LOOPS and not self._is_in_loop(e)}

    def show(self, batch: list[events.Event], is_asking: bool) -> None:
        worth = (event for event in batch if type(event) is not events.Round or self._is_milestone(event))
        if lines := [line for event in worth if (line := narrate(event, self._outline))]:
            self._write("\n".join(lines) + "\n")

    def close(self) -> None:
        pass

    def _is_milestone(self, event: events.Round) -> bool:
        if event.node not in self._outermost_loops or not event.total:
            return False
        return event.number == 1 or event.number % max(event.total // _PROGRESS_LINES, 1) == 0

    def _is_in_loop(self, entry: Entry) -> bool:
        while entry.parent is not None:
            entry = self._outline[entry.parent]
            if entry.kind in _LOOPS:
                return True
        return False
