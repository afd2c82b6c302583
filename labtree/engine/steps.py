"""The built-in kinds that take no time: `succeed`, `fail`, `check`, `set` and `log`."""

from __future__ import annotations

from typing import Any

from labtree import events
from labtree.engine.node import Node
from labtree.engine.outcome import Outcome, Verdict
from labtree.engine.variables import UNSET
from labtree.failure import Failure, amended
from labtree.language import specs
from labtree.language.problems import shown


class Step(Node):
    def perform(self) -> Verdict:
        raise NotImplementedError

    def enter(self) -> Outcome:
        self.begin()
        return self.finish(self._performed())

    def test(self) -> Verdict:
        return self.tested(self._performed())

    def _performed(self) -> Verdict:
        try:
            return self.perform()
        except Exception as error:  # showing a user's value may raise anything
            return self.bug(error)


class Succeed(Step):
    def perform(self) -> Verdict:
        return None


class Fail(Step):
    spec: specs.Fail

    def perform(self) -> Verdict:
        spec = self.spec
        given = {"message": spec.message, "data": spec.data, "fatal": spec.fatal}
        fields: dict[str, Any] = {name: value.evaluate(self.read) for name, value in given.items() if value}
        code = spec.code.evaluate(self.read)
        if not isinstance(code, Failure):
            return self.failed(Failure(code, **fields))
        if code.node is None:  # a leaf returned it, so it has not arisen anywhere yet
            return self.failed(code, **fields)
        passed_on = amended(code, **fields)
        if passed_on.fatal:
            self.runtime.stops.abort(passed_on)
        return passed_on


class Check(Step):
    spec: specs.Check

    def perform(self) -> Verdict:
        spec = self.spec
        if spec.that.holds(self.read):
            return None
        code = spec.code.evaluate(self.read) if spec.code else "CHECK_FAILED"
        return self.failed(Failure(code, spec.message.evaluate(self.read) if spec.message else self._why()))

    def _why(self) -> str:
        cells = [self.setting.scope.cells[name] for name in sorted(self.spec.that.names)]
        simple = [cell for cell in cells if cell.value is None or isinstance(cell.value, (int, float, str))]
        values = ", ".join(
            f"{cell.name} is {shown(cell.value)}" for cell in simple if cell.value is not UNSET
        )
        is_obvious = not values or not self.spec.that.text.startswith("$(")
        return f"{self.spec.that.text} is false" + ("" if is_obvious else f" ({values})")


class Set(Step):
    spec: specs.Set

    def perform(self) -> Verdict:
        watches, cells = self.runtime.watches, self.setting.scope.cells
        for name, value in self.spec.assignments.items():
            watches.assign_quietly(cells[name.text], value.evaluate(self.read))
        watches.announce([cells[name.text] for name in self.spec.assignments])
        return None


class Log(Step):
    spec: specs.Log

    def perform(self) -> Verdict:
        self.stream.emit(events.Log(self.stream.time, self.entry.path, self.spec.text.evaluate(self.read)))
        return None
