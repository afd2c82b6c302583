"""The process that makes runs: jobs come pickled on standard input, and records leave on standard output."""

from __future__ import annotations

import faulthandler
import os
import pickle
import queue
import signal
import threading
from contextlib import suppress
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
        job = jobs.get()
        # This watchdog needs no GIL, so it also ends a leaf that is stuck in C, and it says where.
        faulthandler.dump_traceback_later(job.wall_limit, exit=True)
        reply = _reply_to(job)
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(reply, replies)
        replies.flush()


def _reply_to(job: Job) -> Record | TreeError:
    try:
        return execute(job)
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
