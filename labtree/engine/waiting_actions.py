"""Actions that take time, and those of them that are a task. A halt is over when they have stopped."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Awaitable
from typing import Any

from labtree import events
from labtree.engine.actions import Action
from labtree.engine.node import described, traceback_of, well_formed
from labtree.engine.outcome import HALTED, WAITING, Outcome
from labtree.failure import Failure, amended
from labtree.language.faults import HANG, Fault


class WaitingAction(Action):
    _outcome: Outcome = WAITING
    _value: Any = None
    _is_awaited = False
    _hangs = _is_hung = False
    _grace: asyncio.TimerHandle | threading.Timer | None = None

    def tell_to_stop(self) -> None:
        """Asks the work to stop, and starts `_grace`."""
        raise NotImplementedError

    def abandon(self) -> None:
        raise NotImplementedError

    def prepare(self) -> dict[str, Any]:
        self._hangs = self._is_hung = False
        self.runtime.gate.add_action(self)
        return super().prepare()

    def disturb(self, fault: Fault) -> None:
        if fault.what == HANG:
            self._hangs = True
        elif fault.after:
            self.scheduler.loop.call_later(fault.after, self.runtime.stops.cancel)
        else:
            self.runtime.stops.cancel()

    def interrupt(self) -> None:
        if self._outcome is WAITING:  # one that has just ended keeps its outcome
            self.stream.emit(events.Halting(self.stream.time, self.index))
            if self._is_hung:
                self._deliver(HALTED)
            else:
                self.tell_to_stop()

    def work_ended(self, value: Any, error: BaseException | None, was_halted: bool) -> None:
        if self._outcome is not WAITING:
            return
        if was_halted and error is not None and not isinstance(error, asyncio.CancelledError):
            error = well_formed(error)
            self._halt_failed(f"raised {described(error)} while it was stopping", error)
        elif was_halted or (self._hangs and self.halting):
            self._deliver(HALTED)
        elif self._hangs:
            self._is_hung = True
        else:
            self._deliver(None if error is None else self.raised(error), value)

    def grace_ended(self) -> None:
        if self._outcome is WAITING:
            self._halt_failed(f"has not stopped {self.runtime.workflow.grace:g} s after it was halted", None)
            self.abandon()

    def collect(self) -> Outcome:
        if self._outcome is WAITING:
            self._is_awaited = True
            return WAITING
        value, self._value = self._value, None
        self.runtime.gate.remove_action(self)
        return self.conclude(self._outcome, value)

    def _halt_failed(self, what: str, error: BaseException | None) -> None:
        failure = Failure("HALT_FAILED", f"{self.entry.calls} {what}", fatal=True)
        fields: dict[str, Any] = {}
        if isinstance(error, Failure):
            fields["cause"] = amended(self.failed(error, fatal=False), fatal=error.fatal)
        elif error is not None:
            fields["cause"] = self.failed(Failure("BUG", described(error)), traceback=traceback_of(error))
        self._deliver(self.failed(failure, **fields))
        self.runtime.stops.emergency()

    def _deliver(self, outcome: Outcome, value: Any = None) -> None:
        self._outcome, self._value = outcome, value
        if self._grace is not None:
            self._grace.cancel()
            self._grace = None
        if self._is_awaited:
            self.scheduler.later(self, self.collect)


class AsyncAction(WaitingAction):
    _task: asyncio.Task[None]

    def call(self, arguments: dict[str, Any]) -> Awaitable[Any]:
        awaitable: Awaitable[Any] = self.spec.leaf.function(**arguments)
        return awaitable

    def enter(self) -> Outcome:
        # The tree stands still until the task has run up to its first wait, as if it had been called here.
        self._outcome, self._is_awaited = WAITING, False
        self._task = self.scheduler.loop.create_task(self._work(), name=self.entry.path)
        self.scheduler.give_way()
        return self.scheduler.suspend(self, self._after_first_step)

    def tell_to_stop(self) -> None:
        self._task.cancel()
        self._grace = self.scheduler.deadline(self.runtime.workflow.grace, self.grace_ended)
        self.scheduler.give_way()  # it hears of the halt before any clean-up starts

    def abandon(self) -> None:
        self._task.cancel()

    async def _work(self) -> None:
        if not self.runtime.gate.admits(self):
            self.runtime.gate.hold(self)
            return
        try:
            value = await self.call(self.prepare())
        except GeneratorExit:
            raise
        except BaseException as error:
            self.work_ended(None, error, self.halting)
        else:
            self.work_ended(value, None, self.halting)

    def _after_first_step(self) -> Outcome:
        if self._task.cancelled() and self._outcome is WAITING:  # by a caller who is ending its loop
            self.begin()
            return self.finish(self.bug(asyncio.CancelledError()))
        return self.collect()
