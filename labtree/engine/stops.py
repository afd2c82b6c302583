"""The three ways to stop the whole tree: a cancel, a fatal failure and an emergency stop."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from labtree import events
from labtree.engine.outcome import Outcome, is_fatal
from labtree.failure import Failure

if TYPE_CHECKING:
    from labtree.engine.node import Node
    from labtree.engine.runtime import Runtime


class Stops:
    """`cancel`, `abort` and `emergency` may be called from any thread."""

    def __init__(self, runtime: Runtime) -> None:
        self.is_cancelled = False
        self.signal: int | None = None
        self.fatal: list[Failure] = []
        self.overtaken: list[Failure] = []
        """Each began a halt, during which a fatal failure took its place."""
        self.is_emergency = False
        self.cleanup_failed = False
        self.cleanups: dict[Node, None] = {}
        """Each `always` that is running its clean-up."""
        self.on_stop: Callable[[], None] = lambda: None
        self._runtime = runtime
        self._first_emergency = threading.Lock()

    @property
    def is_stopping(self) -> bool:
        return self.is_cancelled or self.is_emergency or bool(self.fatal)

    def cancel(self, signal: int | None = None) -> None:
        if not self.is_cancelled:
            self.is_cancelled, self.signal = True, signal
            self._runtime.stream.emit(events.Stopping(self._runtime.stream.now(), "cancelled", None))
            self._runtime.scheduler.alarm(self._halt_tree)

    def abort(self, failure: Failure) -> None:
        # A broken condition may be tested again before its guard has been halted.
        if not any(other.node == failure.node and str(other) == str(failure) for other in self.fatal):
            self.fatal.append(failure)
            self._runtime.stream.emit(events.Stopping(self._runtime.stream.now(), "fatal", failure))
        self._runtime.scheduler.alarm(self._halt_tree)

    def overtake(self, reason: Outcome, by: Outcome) -> None:
        """Keeps why a node was being halted, if `by` would hide that."""
        if is_fatal(by) and isinstance(reason, Failure) and not reason.fatal:
            self.overtaken.append(reason)

    def emergency(self, failure: Failure | None = None) -> None:
        """`failure` says why, unless a fatal failure has said so already."""
        if not self._first_emergency.acquire(blocking=False):
            return
        runtime = self._runtime
        runtime.devices.brake.pull()  # first, so that the loop cannot get to closing them without it
        if failure is not None:
            self.fatal.append(failure)
        self.is_emergency = True
        runtime.scheduler.alarm(self._halt_everything)
        runtime.stream.emit(events.Stopping(runtime.stream.now(), "emergency", failure))
        if runtime.scheduler.is_on_loop:
            runtime.devices.brake.apply()

    def _halt_tree(self) -> None:
        self._runtime.root.halt()
        self._runtime.gate.open_for_good()
        self.on_stop()

    def _halt_everything(self) -> None:
        self._runtime.devices.brake.apply()
        self._halt_tree()
        for always in list(self.cleanups):
            if always.current is not None:
                always.current.halt()
