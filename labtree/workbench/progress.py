"""The progress bar, on standard error. Where that is no terminal, a line now and then takes its place."""

from __future__ import annotations

import os
import sys
import time
from contextlib import suppress

from labtree.views.text import one_line

_SECONDS_BETWEEN_LINES = 30


class Progress:
    def __init__(self) -> None:
        self._label = ""
        self._done = self._total = 0
        self._last_line = time.monotonic()
        self._bar = None
        if sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
            from rich import progress
            from rich.console import Console

            self._bar = progress.Progress(
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.MofNCompleteColumn(),
                progress.TimeElapsedColumn(),
                progress.TextColumn("left:"),
                progress.TimeRemainingColumn(),
                console=Console(stderr=True),
                transient=True,
                refresh_per_second=4,
                redirect_stdout=False,
            )
            self._task = self._bar.add_task("", total=None)

    def add(self, label: str, runs: int) -> None:
        self._label, self._total = one_line(label), self._total + runs
        if self._bar is not None:
            self._bar.update(self._task, description=self._label, total=self._total)
            self._bar.start()

    def advance(self) -> None:
        self._done += 1
        if self._bar is not None:
            self._bar.advance(self._task)
        elif time.monotonic() - self._last_line > _SECONDS_BETWEEN_LINES:
            self._last_line = time.monotonic()
            with suppress(OSError):
                print(f"{self._label}: {self._done} of {self._total} runs", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._bar is not None:
            with suppress(OSError):  # the terminal has hung up
                self._bar.stop()
