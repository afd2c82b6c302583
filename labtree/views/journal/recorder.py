"""Records one run. Its events are read and packed on one thread, and written on another."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from py_trees.version import __version__ as py_trees_version

from labtree import events
from labtree.engine.run import Run
from labtree.views.description import describe
from labtree.views.journal.container import Container
from labtree.views.journal.disk import Disk
from labtree.views.journal.encoder import Encoder
from labtree.views.journal.format import ENDING, FORMAT, OPENING
from labtree.views.journal.listing import REFUSED

MOST_BACKLOG_BYTES = 16 * 1024 * 1024
PATIENCE_SECONDS = 5.0

_PERIOD = 0.04
_CAPACITY = 200_000


class Recorder:
    """It takes over `descriptor`, an empty file that is open for writing."""

    def __init__(self, run: Run, descriptor: int, started: datetime, command: Sequence[str] = ()) -> None:
        self.has_events = False
        self.shortfall = ""
        """After `recording`: why the journal is not whole, if it is not."""
        self._run = run
        self._reader = run.events.subscribe(None, _CAPACITY)
        self._lock = threading.Lock()
        self._is_finished = threading.Event()
        self._lost_since: float | None = None
        self._disk_error = ""
        self._disk = Disk(descriptor, self._disk_failed)
        self._container = Container(self._disk.write)
        known = {"started": started.isoformat(), "command": list(command), "versions": _versions()}
        description = describe(run) | known
        opening = {name: str(description[name]) for name in ("name", "started", "seed")}
        simulated = "true" if description["simulated"] else "false"
        self._container.add_metadata(OPENING, {"format": str(FORMAT), **opening, "simulated": simulated})
        self._encoder = Encoder(self._container, description, int(started.timestamp() * 1e6) * 1000)

    @contextmanager
    def recording(self) -> Iterator[None]:
        thread = threading.Thread(target=self._follow, name="labtree journal", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self.finish()
            thread.join()

    def finish(self) -> None:
        """Writes what is left, and waits for the disk. It may be called from any thread, and again."""
        self._take()
        with self._lock:
            self._end(None)
        if not self._disk.wait(PATIENCE_SECONDS):
            self.shortfall = self._disk_error or "the disk did not answer"

    def _follow(self) -> None:
        # Not `following`: a forced exit drains the reader from another thread, so draining needs the lock.
        while not self._is_finished.wait(_PERIOD):
            self._take()

    def _take(self) -> None:
        with self._lock:
            if self._is_finished.is_set():
                return
            try:
                self._record(self._reader.drain())
            except Exception as error:  # the robot matters more than its record
                self.shortfall = f"recording failed with {error!r}"
                self._warn(f"{self.shortfall}. The run goes on without a journal.")
                self._end(None)

    def _record(self, batch: list[events.Event]) -> None:
        kinds = list(map(type, batch))
        finished: Any = batch[kinds.index(events.Finished)] if events.Finished in kinds else None
        self.has_events |= bool(batch)
        if self._disk.backlog > MOST_BACKLOG_BYTES:
            if batch and self._lost_since is None:
                self._lost_since = batch[0].time
                self._warn("the disk does not keep up, so events are being left out. The run goes on.")
            if finished is None:
                return
            batch = [finished]
        if self._lost_since is not None:
            snapshot = [] if finished else [self._run.events.snapshot()]
            batch, self._lost_since = [events.Dropped(self._lost_since), *batch, *snapshot], None
        if batch and type(batch[0]) is events.Dropped:
            self.shortfall = "events came faster than they could be written"
        self._encoder.add(batch)
        if finished is None:
            self._container.flush()
        else:
            self._end(finished)

    def _end(self, finished: events.Finished | None) -> None:
        if self._is_finished.is_set():
            return
        self._is_finished.set()
        self._reader.close()
        try:
            if finished is not None:
                self._container.add_metadata(ENDING, _ending(finished))
            self._container.finish()
        finally:
            self._disk.close()

    def _disk_failed(self, error: OSError) -> None:
        self._disk_error = error.strerror or str(error)
        self._warn(f"cannot write: {self._disk_error}. The run goes on, and the journal keeps trying.")

    def _warn(self, text: str) -> None:
        self._run.events.emit(events.Log(self._run.events.now(), "journal", text, is_warning=True))


def _ending(finished: events.Finished) -> dict[str, str]:
    result = finished.result
    if result is None:
        return {"status": REFUSED, "elapsed": "0", "code": ""}
    code = result.failure.code if result.failure else ""
    return {"status": result.status, "elapsed": str(result.elapsed), "code": code}


def _versions() -> dict[str, str]:
    return {"python": sys.version.split()[0], "platform": sys.platform, "py_trees": py_trees_version}
