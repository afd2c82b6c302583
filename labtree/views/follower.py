"""Reads a run's events on a thread of its own, so that a slow or blocked output never delays the run."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from labtree.engine.stream import Reader
from labtree.events import Event


@contextmanager
def following(
    reader: Reader,
    take: Callable[[list[Event]], None],
    period: float,
    name: str,
    patience: float | None = None,
) -> Iterator[None]:
    """Calls `take` every `period`, also with no events, and once more at the end.

    `patience` bounds the wait for that last call. If `take` raises, it is called no more.
    """
    is_over = threading.Event()

    def follow() -> None:
        try:
            while not is_over.wait(period):
                take(reader.drain())
            take(reader.drain())
        finally:
            reader.close()

    thread = threading.Thread(target=follow, name=f"labtree {name}", daemon=True)
    thread.start()
    try:
        yield
    finally:
        is_over.set()
        thread.join(patience)
