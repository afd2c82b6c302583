"""The process's own affairs: its output, signals outside a run, and its exit."""

from __future__ import annotations

import codecs
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any, TextIO

from labtree.views.text import printable

_ASCII_STAND_INS = {
    "…": "...",
    "→": "->",
    "×": "x",
    "↻": "*",
    "▸": ">",
    "├": "|",
    "│": "|",
    "└": "`",
    "─": "-",
}
_TIME_FOR_THREADS = 0.1


class Interrupted(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        self.exit_code = 128 + number


def prepare_output() -> None:
    """So that a character which the output's encoding lacks is no crash."""
    codecs.register_error("labtree", _stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="labtree")


def write(text: str, stream: TextIO | None = None) -> None:
    """Writes at once. A closed pipe or a lost terminal changes neither the run nor its exit code."""
    stream = stream or sys.stdout
    try:
        stream.write(text)
        stream.flush()
    except (OSError, ValueError):
        with suppress(OSError, ValueError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def write_as_utf_8(text: str) -> None:
    """For a file that is saved from the output: on Windows the usual encoding would lose characters."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="labtree")
    write(text)


def say(text: str, stream: TextIO | None = None) -> None:
    write(printable(text) + "\n", stream)


@contextmanager
def reserved_stdout() -> Iterator[TextIO]:
    """Gives standard output to the caller alone. What leaves, libraries and children print goes to stderr."""
    original, is_replaced = sys.stdout, sys.stdout is not sys.__stdout__
    if is_replaced:
        with redirect_stdout(sys.stderr):
            yield original
        return
    original.flush()
    with open(os.dup(1), "w", encoding=original.encoding, errors="labtree") as reserved:
        os.dup2(2, 1)
        try:
            with redirect_stdout(sys.stderr):
                yield reserved
        finally:
            write("", original)
            os.dup2(reserved.fileno(), 1)


@contextmanager
def interruptible() -> Iterator[None]:
    """Makes SIGTERM and SIGHUP unwind a command as Ctrl-C does."""

    owner = os.getpid()

    def interrupt(number: int, frame: Any) -> None:
        if os.getpid() == owner:
            raise Interrupted(number)
        signal.signal(number, signal.SIG_DFL)  # a forked child must die, not carry on with a copy of the run
        signal.raise_signal(number)

    # `nohup` ignores SIGHUP, and means it. A shell's `&` ignores SIGINT without meaning anything.
    unclaimed = {**dict.fromkeys(("SIGTERM", "SIGHUP", "SIGBREAK"), signal.SIG_DFL), "SIGINT": signal.SIG_IGN}
    before = {getattr(signal, name): old for name, old in unclaimed.items() if hasattr(signal, name)}
    is_main = threading.current_thread() is threading.main_thread()
    taken = [number for number, old in before.items() if is_main and signal.getsignal(number) is old]
    for number in taken:
        signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, before[number])


def exit_past_threads(code: int) -> None:
    """After an emergency stop: Python would wait for ever for a thread that a stuck driver has left."""
    others = [t for t in threading.enumerate() if not t.daemon and t is not threading.current_thread()]
    for thread in others:
        thread.join(_TIME_FOR_THREADS / len(others))
    if any(thread.is_alive() for thread in others):
        os._exit(code)


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_ASCII_STAND_INS.get(each) or ascii(each)[1:-1] for each in lacking), error.end
