"""Writes to the file on a thread of its own, so that a slow or full disk holds up nothing else."""

from __future__ import annotations

import os
import queue
import threading
from collections.abc import Callable
from contextlib import suppress

_RETRY_SECONDS = 1.0


class Disk:
    """It owns the file. A write that fails is tried again until it works, and those behind it wait."""

    def __init__(self, descriptor: int, on_error: Callable[[OSError], None]) -> None:
        self._descriptor = descriptor
        self._on_error = on_error
        self._writes: queue.SimpleQueue[tuple[int, bytes] | None] = queue.SimpleQueue()
        self._queued = self._written = 0
        self._is_failing = False
        self._is_closing = threading.Event()
        self._thread = threading.Thread(target=self._work, name="labtree journal disk", daemon=True)
        self._thread.start()

    @property
    def backlog(self) -> int:
        """In bytes."""
        return self._queued - self._written

    def write(self, offset: int, data: bytes) -> None:
        self._queued += len(data)
        self._writes.put((offset, data))

    def close(self) -> None:
        """The file closes once what is queued is written, or has failed once more."""
        self._writes.put(None)
        self._is_closing.set()

    def wait(self, patience: float) -> bool:
        """Waits until the file is closed, or takes nothing for that long. Whether all was written."""
        before = None
        while self._thread.is_alive() and before != self._written:
            before = self._written
            self._thread.join(patience)
        return self.backlog == 0

    def _work(self) -> None:
        while (write := self._writes.get()) is not None and self._put(*write):
            pass
        with suppress(OSError):
            os.close(self._descriptor)

    def _put(self, offset: int, data: bytes) -> bool:
        while data:
            is_last_try = self._is_closing.is_set()
            try:
                os.lseek(self._descriptor, offset, os.SEEK_SET)
                count = os.write(self._descriptor, data)
            except OSError as error:
                if not self._is_failing:
                    self._is_failing = True
                    self._on_error(error)
                if is_last_try:
                    return False
                self._is_closing.wait(_RETRY_SECONDS)
            else:
                offset, data = offset + count, data[count:]
                self._written += count
        self._is_failing = self._is_failing and self.backlog > 0
        return True
