"""Actions that run on a thread."""

from __future__ import annotations

import threading
from functools import partial
from typing import Any

from labtree.engine.outcome import WAITING, Outcome
from labtree.engine.turns import Turn
from labtree.engine.waiting_actions import WaitingAction


class BlockingAction(WaitingAction):
    _halt_event: threading.Event
    _turn: Turn | None = None
    _is_working = False

    def enter(self) -> Outcome:
        if not self.runtime.gate.admits(self):
            return self.runtime.gate.hold(self)
        self._outcome, self._is_awaited = WAITING, False
        self._halt_event = threading.Event()
        try:
            arguments = self.prepare() | dict.fromkeys(self.spec.leaf.signature.halt_events, self._halt_event)
            self._turn = self.scheduler.virtual.begin_turn() if self.scheduler.virtual else None
            self._is_working = True
            threading.Thread(target=self._work, args=(arguments,), name=self.entry.path, daemon=True).start()
        except BaseException as error:
            self.abandon()
            self._deliver(self.raised(error))
        return self.collect()

    def tell_to_stop(self) -> None:
        self._halt_event.set()
        self._grace = threading.Timer(self.runtime.workflow.grace, self._grace_ran_out)
        self._grace.daemon = True
        self._grace.start()

    def abandon(self) -> None:
        if self.scheduler.virtual and self._turn:
            self.scheduler.virtual.turns.pop(self._turn, None)

    def _grace_ran_out(self) -> None:
        if self._is_working:
            self.scheduler.chore(self.grace_ended)

    def _work(self, arguments: dict[str, Any]) -> None:
        value = error = None
        try:
            value = self.require_plain(self.spec.leaf.function(**arguments))
        except BaseException as raised:
            error = raised
        self._is_working = False
        ended = partial(
            self._thread_ended, threading.current_thread(), value, error, self._halt_event.is_set()
        )
        if self._turn is None:
            self.scheduler.chore(ended)
        else:
            self._turn.end(partial(self.scheduler.chore, ended))

    def _thread_ended(
        self, thread: threading.Thread, value: Any, error: BaseException | None, was_halted: bool
    ) -> None:
        thread.join()
        timer = self._grace
        self.work_ended(value, error, was_halted)
        if isinstance(timer, threading.Timer):
            timer.join()
