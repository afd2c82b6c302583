"""Makes runs on a Dask cluster.

Each task hands its job to a process of its own beside the Dask worker, as the local pool does. So a run
that crashes or spins takes no worker down, and runs on the threads of one worker share no state.
"""

from __future__ import annotations

import os
import threading
import uuid
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NoReturn

from labtree.extras import require
from labtree.language.problems import Position, TreeError, refuse
from labtree.workbench.child import Child
from labtree.workbench.job import Job
from labtree.workbench.pool import Pool
from labtree.workbench.record import CRASHED, Record

_SECONDS_TO_CONNECT = 10
_MOST_SUBMITTED = 5000
_MOST_IDLE_SECONDS = 30


class ClusterPool(Pool):
    def __init__(self, address: str) -> None:
        self._dask = require("distributed", "cluster")
        self._address = address
        self._owner = uuid.uuid4().hex
        try:
            self._client = self._dask.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except Exception as error:
            self._refuse("no Dask scheduler answers there", error)

    @property
    def has_workers(self) -> bool:
        return bool(self._client.nthreads())

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Record]]:
        waiting, folder = enumerate(jobs), os.getcwd()
        ended, indices = self._dask.as_completed(loop=self._client.loop), {}

        def submit(count: int) -> None:
            for index, job in islice(waiting, count):
                key = f"labtree-{self._owner}-{index}"
                indices[key] = index
                ended.add(self._client.submit(_run, self._owner, folder, job, key=key, priority=-index))

        try:
            submit(_MOST_SUBMITTED)
            for future in ended:
                yield indices.pop(future.key), self._record_of(future)
                submit(1)
        except TreeError:
            raise
        except Exception as error:
            self._refuse("the cluster was lost, or lacks this version of labtree", error)

    def close(self) -> None:
        with suppress(Exception):  # the cluster may be gone
            if self._client.status == "running":
                self._client.run(
                    _dismiss, self._owner, on_error="ignore", callback_timeout=_SECONDS_TO_CONNECT
                )
        with suppress(Exception):
            self._client.close()

    def _record_of(self, future: Any) -> Record:
        try:
            record: Record = future.result()
        except self._dask.KilledWorker:
            return Record("bug", code=CRASHED, message="each Dask worker that took it died")
        return record

    def _refuse(self, what: str, error: Exception) -> NoReturn:
        refuse(Position(f"--scheduler {self._address}"), f"{what} ({type(error).__name__}: {error}).")


# The rest runs in the Dask workers. `owner` stands for one command, whose processes serve no other.

_lock = threading.Lock()
_idle: defaultdict[str, dict[Child, threading.Timer]] = defaultdict(dict)
_busy: dict[Child, str] = {}
_dismissed: set[str] = set()


def _run(owner: str, folder: str, job: Job) -> Record:
    with _lock:
        if owner in _dismissed:
            raise RuntimeError("the command that asked for this run has ended")
        if _idle[owner]:
            child, timer = _idle[owner].popitem()
            timer.cancel()
        else:
            child = Child(folder if os.path.isdir(folder) else None)
        _busy[child] = owner
    try:
        return child.run(job)
    finally:
        with _lock:
            del _busy[child]
            if owner not in _dismissed:  # a command that is killed dismisses nothing, hence the timer
                timer = _idle[owner][child] = threading.Timer(_MOST_IDLE_SECONDS, _retire, (owner, child))
                timer.daemon = True
                timer.start()


def _retire(owner: str, child: Child) -> None:
    with _lock:
        if _idle.get(owner, {}).pop(child, None):
            child.close()


def _dismiss(owner: str) -> None:
    with _lock:
        _dismissed.add(owner)
        for child, timer in _idle.pop(owner, {}).items():
            timer.cancel()
            child.close()
        for child in [child for child, whose in _busy.items() if whose == owner]:
            child.close()
