"""The parent's end of a worker process. Whatever a run does to that process, the job gets a record."""

from __future__ import annotations

import os
import pickle
import re
import signal
import subprocess
import sys
import sysconfig
import tempfile
import threading
import time
from contextlib import suppress

import labtree
from labtree.language.problems import TreeError
from labtree.processes import APART
from labtree.views.text import duration, place
from labtree.workbench.job import Job
from labtree.workbench.record import CRASHED, WALL_LIMIT, Record

_START = "import sys; sys.path[:] = sys.argv[1:]; from labtree.workbench.worker import serve; serve()"
# Each worker has a core to itself, and the order of a set must not depend on which worker makes the run.
_ENVIRONMENT = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}
_FRAME = re.compile(r'^  File "(.+)", line (\d+) in ', re.MULTILINE)
_WATCHDOG = re.compile(r"Timeout \(\d+:[\d:.]+\)!$", re.MULTILINE)
_MOST_LAST_WORDS = 50_000
_MACHINERY = (
    *(os.path.join(os.path.dirname(labtree.__file__), room, "") for room in ("engine", "views", "workbench")),
    os.path.join(sysconfig.get_path("stdlib"), ""),
    "<",
)


class Child:
    """One thread runs jobs on it. Any other may `close` it."""

    def __init__(self, folder: str | None = None) -> None:
        self._folder = folder
        self._errors = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115
        self._process: subprocess.Popen[bytes] | None = None
        self._is_closed = False
        self._lock = threading.Lock()

    def run(self, job: Job) -> Record:
        process, began = self._living_process(), time.monotonic()
        assert process.stdin is not None and process.stdout is not None
        try:
            process.stdin.write(pickle.dumps(job))
            process.stdin.flush()
            reply: Record | TreeError = pickle.load(process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):  # so that its exit code is its own
                process.wait(5)
            with self._lock:
                self._end_process()
                return _post_mortem(job, process.returncode, self._last_words(), time.monotonic() - began)
        if isinstance(reply, TreeError):
            raise reply
        return reply

    def close(self) -> None:
        """Ends the process at once. Its devices are simulated, so they need no clean-up."""
        with self._lock:
            self._is_closed = True
            self._end_process()
            self._errors.close()

    def _living_process(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._is_closed:
                raise RuntimeError("this worker has been closed")
            if self._process is None or self._process.poll() is not None:
                self._end_process()
                self._process = subprocess.Popen(
                    [sys.executable, "-c", _START, *map(os.path.abspath, sys.path)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=self._errors,
                    cwd=self._folder,
                    env={**_ENVIRONMENT, **os.environ},
                    **APART,  # Ctrl-C is for the parent, which then ends the whole group
                )
            self._errors.truncate(0)
            self._errors.seek(0)  # on Windows a child does not inherit the append mode
            return self._process

    def _end_process(self) -> None:
        process, self._process = self._process, None
        if process is None:
            return
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL) if hasattr(os, "killpg") else process.kill()
        process.wait()
        for pipe in filter(None, (process.stdin, process.stdout)):
            with suppress(OSError):
                pipe.close()

    def _last_words(self) -> str:
        if self._is_closed:
            return ""
        self._errors.seek(max(self._errors.seek(0, os.SEEK_END) - _MOST_LAST_WORDS, 0))
        return (self._errors.read() or b"").decode(errors="replace")


def _post_mortem(job: Job, exit_code: int, last_words: str, seconds: float) -> Record:
    frames = [
        (file, int(line)) for file, line in _FRAME.findall(last_words) if not file.startswith(_MACHINERY)
    ]
    where = place(*frames[0]) if frames else ""
    if _WATCHDOG.search(last_words):
        message = f"not done after {duration(job.wall_limit)} on the wall clock"
        if seconds < job.wall_limit:
            message = "it spins or blocks, so that no time passes on the run's clock"
        return Record("stuck", code=WALL_LIMIT, message=message, place=where)
    if exit_code < 0:
        message = f"the process was ended by signal {-exit_code} ({signal.strsignal(-exit_code)})"
    else:
        message = ": ".join([f"the process exited with code {exit_code}", *last_words.splitlines()[-1:]])
    return Record("bug", code=CRASHED, message=message, place=where)
