"""`wait`, for a time or for a condition."""

from __future__ import annotations

from py_trees.decorators import Decorator

from labtree.engine.flow import Flow, Steps
from labtree.engine.node import Node
from labtree.engine.outcome import is_no
from labtree.engine.watches import Watch
from labtree.language import specs


class Sleep(Flow):
    spec: specs.Sleep

    def run(self) -> Steps:
        return (yield from self.sleep(self.spec.duration.evaluate(self.read)))


class WaitUntil(Flow, Decorator):
    """It is tested when its turn comes, so it goes on only if the condition still holds then."""

    def adopt(self, parts: list[Node]) -> None:
        super().adopt(parts)
        self.decorated = parts[0]
        self._watch = Watch(self.runtime.watches, parts, self.wake)

    def run(self) -> Steps:
        with self._watch:
            while is_no(verdict := self.parts[0].test()):
                yield from self.park()
        return verdict
