"""`repeat` and `for_each`."""

from __future__ import annotations

from functools import cached_property

from labtree import events
from labtree.engine.flow import Steps, Wrapper
from labtree.engine.node import Setting
from labtree.engine.outcome import is_no
from labtree.engine.rounds import Rounds
from labtree.engine.variables import Cell, Scope
from labtree.failure import Failure
from labtree.language import specs


class Repeat(Wrapper):
    spec: specs.Repeat

    @cached_property
    def _until_cells(self) -> list[Cell]:
        until = self.part("until")
        return [cell for node in until.walk() for cell in node.cells_read()] if until else []

    def run(self) -> Steps:
        times = self.spec.times.evaluate(self.read) if self.spec.times else None
        until, done = self.part("until"), 0
        rounds = Rounds(self, times is not None, self._until_cells)
        while True:
            if until is not None and not is_no(verdict := until.test()):
                return verdict
            if done == times:
                message = f"{done} rounds did not bring about its `until`"
                return None if until is None else self.failed(Failure("EXHAUSTED", message))
            done += 1
            if self.stream.wants(events.Round):
                self.stream.emit(events.Round(self.stream.time, self.index, done, times))
            if (outcome := (yield self.child)) is not None:
                return outcome
            if rounds.needs_breath():
                yield from self.breathe()


class Each(Wrapper):
    spec: specs.Each

    @cached_property
    def _scope(self) -> Scope:
        return self.setting.scope.adding([self.spec.variable], self.index)

    def setting_for(self, role: str) -> Setting:
        return self.setting._replace(scope=self._scope)

    def take(self, item: object, number: int, total: int) -> None:
        self.stream.emit(events.Round(self.stream.time, self.index, number, total))
        self.runtime.watches.assign_quietly(self._scope.cells[self.spec.variable], item)


class ForEach(Each):
    def run(self) -> Steps:
        items = self.spec.items.evaluate(self.read)
        rounds = Rounds(self, is_bounded=True)
        for number, item in enumerate(items, 1):
            self.take(item, number, len(items))
            if (outcome := (yield self.child)) is not None:
                return outcome
            if rounds.needs_breath():
                yield from self.breathe()
        return None
