"""Makes many runs at once, each in a worker process."""

from __future__ import annotations

import os
import queue
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice

from labtree.workbench.child import Child
from labtree.workbench.job import Job
from labtree.workbench.record import Record


class Pool(ABC):
    @abstractmethod
    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Record]]:
        """Each job's index and record, as they end. Raises `TreeError` if a run is refused."""

    @abstractmethod
    def close(self) -> None:
        """Ends all that is still running."""


class LocalPool(Pool):
    def __init__(self, size: int) -> None:
        self._children = [Child() for _ in range(size)]
        self._idle: queue.LifoQueue[Child] = queue.LifoQueue()  # so that few jobs start few processes
        for child in self._children:
            self._idle.put(child)
        self._threads = ThreadPoolExecutor(size, "labtree worker")

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Record]]:
        waiting = enumerate(jobs)
        running: dict[Future[Record], int] = {}
        while True:
            for index, job in islice(waiting, 2 * len(self._children) - len(running)):
                running[self._threads.submit(self._run_one, job)] = index
            if not running:
                return
            # With a timeout, because on Windows Ctrl-C cannot end a wait that has none.
            for future in wait(running, 0.5, FIRST_COMPLETED).done:
                yield running.pop(future), future.result()

    def close(self) -> None:
        for child in self._children:
            child.close()
        self._threads.shutdown(cancel_futures=True)

    def _run_one(self, job: Job) -> Record:
        child = self._idle.get()
        try:
            return child.run(job)
        finally:
            self._idle.put(child)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
