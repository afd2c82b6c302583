"""The composites that a large tree is mostly made of. They are written out by hand for speed."""

from __future__ import annotations

from functools import partial

from py_trees import common, composites

from labtree.engine.node import INVALID, RUNNING, SUCCESS, Node, Setting
from labtree.engine.outcome import HALTED, WAITING, Outcome, Verdict, is_fatal, is_no
from labtree.failure import Failure
from labtree.language import specs
from labtree.language.expansion import Placed
from labtree.language.values import EvaluationError


class Chain(Node):
    """Runs its children in order."""

    memory = True

    @property
    def current_child(self) -> Node | None:
        return self.current if self.status is RUNNING else None

    def stop_at(self, child: Node, outcome: Outcome) -> Outcome:
        stale = child.next
        while stale is not None and stale.status is not INVALID:
            stale.status = INVALID
            stale.forget_parts()
            stale = stale.next
        if outcome is WAITING:
            self.status, self.current = RUNNING, child
            return WAITING
        self.record(outcome)
        return outcome


class Sequence(Chain, composites.Sequence):  # type: ignore[misc]
    def enter(self) -> Outcome:
        if self.stream.is_tracing:
            self.begin()
        for child in self.parts:
            outcome = child.enter()
            if outcome is not None:
                return self.stop_at(child, outcome)
        if self.stream.is_tracing:
            self.record(None)
        self.status = SUCCESS
        return None

    def resume(self, child: Node, outcome: Outcome) -> Outcome:
        if self.halting:
            return self.finish(outcome if is_fatal(outcome) else HALTED)
        while outcome is None and child.next is not None:
            child = child.next
            outcome = child.enter()
        return self.stop_at(child, outcome)

    def test(self) -> Verdict:
        for child in self.parts:
            verdict = child.test()
            if verdict is not None:
                return self.tested(verdict)
        return self.tested(None)


class AnyCondition(Chain, composites.Selector):  # type: ignore[misc]
    """A fallback of conditions only. One that cannot tell ends it, so a dead sensor is not outvoted."""

    def __init__(self, placed: Placed, setting: Setting) -> None:
        super().__init__(placed, setting)
        assert isinstance(placed.spec, specs.Fallback)
        self._only = placed.spec.only and frozenset(code.text for code in placed.spec.only)

    def enter(self) -> Outcome:
        if self.stream.is_tracing:
            self.begin()
        if not self.parts:
            return self.finish(self._no_branch())
        first = self.parts[0]
        return self.resume(first, first.enter())

    def resume(self, child: Node, outcome: Outcome) -> Outcome:
        if self.halting:
            return self.finish(outcome if is_fatal(outcome) else HALTED)
        only = self._only
        while type(outcome) is Failure and child.next is not None:
            if outcome._unanswered or outcome.fatal or (only and outcome.code not in only):
                break
            child = child.next
            outcome = child.enter()
        return self.stop_at(child, outcome)

    def test(self) -> Verdict:
        verdict = None if self.parts else self._no_branch()
        for child in self.parts:
            verdict = child.test()
            if verdict is None or not is_no(verdict) or (self._only and verdict.code not in self._only):
                break
        return self.tested(verdict)

    def _no_branch(self) -> Failure:
        return self.failed(Failure("NO_BRANCH", "the fallback is empty"))


class Parallel(Node, composites.Parallel):
    current_child = None

    def __init__(self, placed: Placed, setting: Setting) -> None:
        super().__init__(placed, setting)
        assert isinstance(placed.spec, specs.Parallel)
        self._need = placed.spec.need
        self._fixed_need = None if self._need.names else self._need.evaluate(self.read)
        policies = common.ParallelPolicy
        self.policy = policies.SuccessOnAll() if self._fixed_need == "all" else policies.SuccessOnOne()
        self._running: dict[Node, None] = {}
        self._verdict: Outcome = WAITING
        self._is_starting = False
        self._successes_needed = self._failures_allowed = 0

    def enter(self) -> Outcome:
        self.begin()
        try:
            need = self._fixed_need or self._need.evaluate(self.read)
        except EvaluationError as error:
            return self.finish(self.bug(error))
        count = len(self.parts)
        if not count:
            return self.finish(None if need == "all" else self.failed(Failure("NO_BRANCH", "it is empty")))
        self._successes_needed = count if need == "all" else 1 if need in ("any", "first") else need
        self._failures_allowed = 0 if need == "first" else count - self._successes_needed
        self._verdict = WAITING
        return self._start_from(self.parts[0])

    def resume(self, child: Node, outcome: Outcome) -> Outcome:
        del self._running[child]
        self._count(outcome)
        return self._settle()

    def interrupt(self) -> None:
        for child in list(self._running):
            child.halt()

    def _start_from(self, child: Node | None) -> Outcome:
        self._is_starting = False
        while child is not None and self._verdict is WAITING and not self.halting:
            outcome = child.enter()
            if outcome is None and self._successes_needed > 1:
                self._successes_needed -= 1
            elif outcome is not WAITING:
                self._count(outcome)
            else:
                self._running[child] = None
                if child.next is not None and self.scheduler.is_interrupted:
                    self._is_starting = True
                    return self.scheduler.suspend(self, partial(self._start_from, child.next))
            child = child.next
        while child is not None:
            child.status = INVALID
            child.forget_parts()
            child = child.next
        return self._settle()

    def _count(self, outcome: Outcome) -> None:
        if is_fatal(outcome):
            if not is_fatal(self._verdict):
                self.runtime.stops.overtake(self._verdict, outcome)
                self._decide(outcome)
        elif self._verdict is WAITING and not self.halting:
            if outcome is None:
                self._successes_needed -= 1
            else:
                self._failures_allowed -= 1
            if self._successes_needed == 0 or self._failures_allowed < 0:
                self._decide(outcome)

    def _decide(self, verdict: Outcome) -> None:
        self._verdict = verdict
        self.interrupt()

    def _settle(self) -> Outcome:
        if self._running or self._is_starting:
            return WAITING
        return self.finish(HALTED if self.halting and not is_fatal(self._verdict) else self._verdict)
