"""The process that makes runs: jobs come pickled on standard input, and records leave on standard output."""

from __future__ import annotations

import faulthandler
import os
import pickle
import queue
import signal
import threading
import time
from contextlib import closing, suppress
from typing import BinaryIO

from labtree.extras import MissingExtra
from labtree.language.problems import Position, Problem, TreeError
from labtree.workbench.execution import execute
from labtree.workbench.job import Job
from labtree.workbench.record import Record


def serve() -> None:
    """Standard error is a file, which the parent reads if this process dies."""
    requests, replies = open(os.dup(0), "rb"), open(os.dup(1), "wb")  # noqa: SIM115
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    if hasattr(os, "register_at_fork"):  # a leaf's child that held the pipe open would hide our death
        pipe = replies.fileno()
        os.register_at_fork(after_in_child=lambda: _let_go(pipe, nowhere))
    faulthandler.enable(all_threads=False)
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()
    while True:
        pickle.dump(_reply_to(jobs.get()), replies)
        replies.flush()


class _Watchdog:
    """Ends the process, and says where it stood. It needs no GIL, so it also ends a leaf stuck in C."""

    def __init__(self, job: Job) -> None:
        self._end, self._spin_limit = time.monotonic() + job.wall_limit, job.spin_limit
        self._run_time: float | None = None
        self.note_time(0)

    def note_time(self, run_time: float) -> None:
        if run_time != self._run_time:
            self._run_time = run_time
            seconds = min(self._spin_limit, self._end - time.monotonic())
            faulthandler.dump_traceback_later(max(seconds, 0.001), exit=True)

    def close(self) -> None:
        faulthandler.cancel_dump_traceback_later()


def _reply_to(job: Job) -> Record | TreeError:
    try:
        with closing(_Watchdog(job)) as watchdog:
            return execute(job, watchdog.note_time)
    except TreeError as error:
        return TreeError(error.problems)
    except MissingExtra as error:
        return TreeError([Problem(Position(job.tree), str(error))])


def _let_go(pipe: int, nowhere: int) -> None:
    with suppress(OSError):
        os.dup2(nowhere, pipe)


def _listen(requests: BinaryIO, jobs: queue.SimpleQueue[Job]) -> None:
    """Ends the process, and all that it has started, once the parent is gone."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            jobs.put(pickle.load(requests))
    if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(0)
