"""Leaves that do something: what they all share, and those that run inline."""

from __future__ import annotations

import inspect
from typing import Any

from labtree import events
from labtree.engine.injection import fault_of_this_call, injected
from labtree.engine.leaves import Leaf
from labtree.engine.node import well_formed
from labtree.engine.outcome import Outcome
from labtree.engine.stream import as_it_is_now
from labtree.failure import Failure
from labtree.language.faults import CANCEL, HANG, Fault


class Action(Leaf):
    def prepare(self) -> dict[str, Any]:
        """Begins a call, and gives all its arguments. It raises in the leaf's stead."""
        stream = self.stream
        stream.stamp()
        self.begin()
        arguments = self.arguments()
        if arguments and stream.wants(events.Called):
            now = {name: as_it_is_now(value) for name, value in arguments.items()}
            stream.emit(events.Called(stream.time, self.index, now))
        everything = {**self.supplied, **arguments}
        if self.spec.devices:
            everything.update(self.named_devices())
        if self.injections and (fault := fault_of_this_call(self.injections)):
            if fault.what not in (HANG, CANCEL):
                raise injected(fault)
            self.disturb(fault)
        return everything

    def disturb(self, fault: Fault) -> None:
        raise NotImplementedError

    def raised(self, error: BaseException) -> Failure:
        error = well_formed(error)
        return self.failed(error) if isinstance(error, Failure) else self.bug(error)

    def conclude(self, outcome: Outcome, value: Any) -> Outcome:
        stream, watches = self.stream, self.runtime.watches
        stream.stamp()
        if outcome is None:
            if value is not None and stream.wants(events.Returned):
                stream.emit(events.Returned(stream.time, self.index, as_it_is_now(value)))
            self.save(value)
        if watches.broad:
            watches.objects_may_have_changed()
        if self.scheduler.chores:
            self.scheduler.run_chores()
        return self.finish(outcome)

    def require_plain(self, value: Any) -> Any:
        if inspect.iscoroutine(value):
            value.close()
            raise TypeError(f"{self.entry.calls} returned a coroutine: make it `async def`, and await that")
        return value


class InlineAction(Action):
    def enter(self) -> Outcome:
        if not self.runtime.gate.admits(self):
            return self.runtime.gate.hold(self)
        try:
            outcome, value = None, self.require_plain(self.spec.leaf.function(**self.prepare()))
        except BaseException as error:
            outcome, value = self.raised(error), None
        if not self.scheduler.is_overdue:
            return self.conclude(outcome, value)
        self.scheduler.give_way()  # so that a row of slow leaves does not keep a timeout from firing
        return self.scheduler.suspend(self, lambda: self.conclude(outcome, value))
