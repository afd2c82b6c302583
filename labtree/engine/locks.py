"""`lock`."""

from __future__ import annotations

from collections import deque

from labtree.engine.flow import Steps, Wrapper
from labtree.language import specs
from labtree.language.values import EvaluationError


class Lock(Wrapper):
    spec: specs.Lock

    def run(self) -> Steps:
        name = self.spec.name.evaluate(self.read)
        queue = self.runtime.locks.setdefault(name, deque())  # the holder first
        if queue and self.is_beneath(queue[0]):
            message = (
                f"the lock '{name}' is held above this node, at {queue[0].place}, so it would wait for ever."
            )
            raise EvaluationError(self.spec.at, message)
        queue.append(self)
        try:
            if queue[0] is not self:
                yield from self.park()
            return (yield self.child)
        finally:
            was_holder = queue[0] is self
            queue.remove(self)
            if not queue:
                del self.runtime.locks[name]
            elif was_holder:
                queue[0].wake()
