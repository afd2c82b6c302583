"""Turns SIGINT, SIGTERM and SIGHUP into a halt, and a second one into an emergency stop and an exit."""

from __future__ import annotations

import os
import signal
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_SIGNALS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
_TIME_TO_EXIT = 0.7
_TIME_FOR_LAST_WORDS = 0.15
_FROM_PYTHON = 0x80
_QUIT = 0

_restore_in_child: list[Callable[[], None]] = []


@contextmanager
def handling_signals(
    on_first: Callable[[int], None], on_second: Callable[[], None], last_words: Callable[[], None]
) -> Iterator[None]:
    """If the block is not left soon after a second signal, `last_words` is called and the process ends.

    The callbacks run on a thread of their own. Python calls its handlers only when the main thread gets
    back from C code, which a stuck driver never does; but the interpreter also writes each signal to a
    socket at once.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    reading, writing = socket.socketpair()
    writing.setblocking(False)

    def handler(number: int, frame: Any) -> None:
        with suppress(OSError):  # a library may have taken the interpreter's socket over
            writing.send(bytes([number | _FROM_PYTHON]))

    def restore() -> None:
        signal.set_wakeup_fd(old_socket)
        for number, old in old_handlers.items():
            signal.signal(number, signal.SIG_DFL if old is None else old)

    # `nohup` ignores SIGHUP, and means it. A shell's `&` ignores SIGINT without meaning anything.
    wanted = [s for s in _SIGNALS if s == signal.SIGINT or signal.getsignal(s) is not signal.SIG_IGN]
    watcher = _Watcher(reading, wanted, on_first, on_second, last_words)
    watcher.start()
    old_socket = signal.set_wakeup_fd(writing.fileno(), warn_on_full_buffer=False)
    old_handlers = {number: signal.signal(number, handler) for number in wanted}
    _restore_in_child.append(restore)
    try:
        yield
    finally:
        _restore_in_child.remove(restore)
        restore()
        watcher.is_left.set()
        writing.send(bytes([_QUIT]))
        watcher.join()
        reading.close()
        writing.close()


@contextmanager
def keeping_signal_socket() -> Iterator[None]:
    """Windows' event loop takes the interpreter's socket when it is made, and drops it when it is closed."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    ours = signal.set_wakeup_fd(-1)
    try:
        yield
    finally:
        signal.set_wakeup_fd(ours, warn_on_full_buffer=False)


class _Watcher(threading.Thread):
    def __init__(
        self,
        reading: socket.socket,
        signals: list[int],
        on_first: Callable[[int], None],
        on_second: Callable[[], None],
        last_words: Callable[[], None],
    ) -> None:
        super().__init__(name="labtree signals", daemon=True)
        self.is_left = threading.Event()
        self._reading, self._signals = reading, signals
        self._on_first, self._on_second, self._last_words = on_first, on_second, last_words

    def run(self) -> None:
        counts = [0, 0]  # each signal may be told twice: by the interpreter, and by the handler
        while (byte := self._reading.recv(1)[0]) != _QUIT:
            if (number := byte & ~_FROM_PYTHON) in self._signals:
                before = max(counts)
                counts[byte >= _FROM_PYTHON] += 1
                if (before, max(counts)) == (0, 1):
                    self._on_first(number)
                elif max(counts) == 2:
                    self._on_second()
                    self._exit_in_time()
                    return

    def _exit_in_time(self) -> None:
        if not self.is_left.wait(_TIME_TO_EXIT):
            speaker = threading.Thread(target=self._last_words, daemon=True)
            speaker.start()
            speaker.join(_TIME_FOR_LAST_WORDS)
            os._exit(1)


def _after_fork() -> None:
    """Or a signal to a leaf's child process would count as one to the run."""
    for restore in reversed(_restore_in_child):
        restore()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
