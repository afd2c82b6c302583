"""A call of a subtree, with names of its own."""

from __future__ import annotations

from typing import Any

from labtree import events
from labtree.engine.flow import Steps, Wrapper
from labtree.engine.node import Setting
from labtree.engine.outcome import Verdict
from labtree.engine.stream import as_it_is_now
from labtree.engine.variables import UNSET, Cell
from labtree.language import specs
from labtree.language.expansion import Placed
from labtree.language.values import EvaluationError


class SubtreeCall(Wrapper):
    spec: specs.SubtreeCall

    def __init__(self, placed: Placed, setting: Setting) -> None:
        super().__init__(placed, setting)
        file_scope = self.runtime.file_scope
        self._subtree = subtree = self.runtime.workflow.subtrees[self.spec.name]
        assigned = [name for name in specs.assigned_in(subtree.body) if name not in file_scope.cells]
        own = dict.fromkeys([*subtree.params, *assigned])
        self._scope = file_scope.adding(own, self.index)
        self._own_cells = [self._scope.cells[name] for name in own]

    def setting_for(self, role: str) -> Setting:
        return self.setting._replace(scope=self._scope)

    def run(self) -> Steps:
        arguments, stream = self._bind(), self.stream
        if arguments and stream.wants(events.Called):
            now = {name: as_it_is_now(value) for name, value in arguments.items()}
            stream.emit(events.Called(stream.time, self.index, now))
        outcome = yield self.child
        if outcome is None and self.spec.save and self._subtree.returns:
            value = self._subtree.returns.evaluate(self._scope.read)
            if value is not None:
                stream.emit(events.Returned(stream.time, self.index, as_it_is_now(value)))
            self.runtime.watches.assign(self.setting.scope.cells[self.spec.save], value)
        return outcome

    def test(self) -> Verdict:
        try:
            self._bind()
        except EvaluationError as error:
            return self.tested(self.bug(error))
        return self.tested(self.child.test())

    def cells_read(self) -> list[Cell]:
        defaults = [default for default in self._subtree.params.values() if default]
        return super().cells_read() + [self._scope.cells[n] for each in defaults for n in sorted(each.names)]

    def _bind(self) -> dict[str, Any]:
        for cell in self._own_cells:
            cell.value = UNSET
        arguments: dict[str, Any] = {}
        file_read = self.runtime.file_scope.read

        def read_for_default(name: str) -> Any:
            return arguments[name] if name in arguments else file_read(name)

        for name, default in self._subtree.params.items():
            if given := self.spec.arguments.get(name):
                arguments[name] = given.evaluate(self.read)
            elif default:
                arguments[name] = default.evaluate(read_for_default)
            self._scope.cells[name].value = arguments[name]
        return arguments
