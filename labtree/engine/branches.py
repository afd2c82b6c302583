"""Nodes that choose: `if`, `not`, `switch`, `fallback` and `try_each`."""

from __future__ import annotations

import enum
from collections import deque
from collections.abc import Iterable
from typing import Any

from py_trees import composites

from labtree.engine.flow import Flow, Steps, Wrapper
from labtree.engine.loops import Each
from labtree.engine.node import Node
from labtree.engine.outcome import SKIPPED, Outcome, Verdict, is_no
from labtree.engine.rounds import Rounds
from labtree.engine.watches import Watch
from labtree.failure import Failure, amended
from labtree.language import specs
from labtree.language.problems import shown


class If(Wrapper):
    could_not_tell = False

    @property
    def condition(self) -> Node:
        return self.parts[0]

    def run(self) -> Steps:
        verdict = self.condition.test()
        self.could_not_tell = verdict is not None and not is_no(verdict)
        if verdict is None:
            return (yield self.child)
        return verdict if self.could_not_tell else SKIPPED

    def finish(self, outcome: Outcome) -> Outcome:
        self.record(outcome)
        counts_as_success = outcome is SKIPPED and not isinstance(self.above, (Fallback, TryEach))
        return self.leave(None if counts_as_success else outcome)


class Not(Wrapper):
    def run(self) -> Steps:
        outcome = yield self.child
        assert outcome is None or isinstance(outcome, Failure)
        return self._inverted(outcome)

    def test(self) -> Verdict:
        return self.tested(self._inverted(self.child.test()))

    def _inverted(self, verdict: Verdict) -> Verdict:
        if verdict is None:
            return self.failed(Failure("CHECK_FAILED", f"{self.child.entry.title} succeeded, under a `not`"))
        return None if is_no(verdict) else verdict


class Choice(Flow, composites.Selector):
    memory = True

    @property
    def current_child(self) -> Node | None:  # type: ignore[override]
        return self.current


class Switch(Choice):
    spec: specs.Switch

    def run(self) -> Steps:
        value = self.spec.value.evaluate(self.read)
        for (label, _), case in zip(self.spec.cases, self.parts, strict=False):
            if _matches(value, label):
                return (yield case)
        if self.spec.default is not None:
            return (yield self.parts[-1])
        return self.failed(Failure("NO_BRANCH", f"there is no case for {shown(value)}"))


def _matches(value: Any, label: Any) -> bool:
    spellings = (value.value, value.name) if isinstance(value, enum.Enum) else (value,)
    # An array has no single answer to ==, and matches no case.
    return any(getattr(each, "ndim", 0) == 0 and each == label for each in spellings)


class Alternatives:
    """The failures so far of a `fallback` or `try_each`."""

    def __init__(self, node: Node, only: Iterable[specs.Word] | None) -> None:
        self._node = node
        self._only = [code.text for code in only or ()]
        self._last: Failure | None = None
        self._count = 0

    def passes(self, child: Node, outcome: Outcome) -> bool:
        """Whether the next alternative may be tried."""
        if not isinstance(outcome, Failure):
            return outcome is SKIPPED
        if (isinstance(child, If) and child.could_not_tell) or (
            self._only and outcome.code not in self._only
        ):
            return False
        self._last = outcome
        self._count += 1
        return True

    def exhausted(self) -> Failure:
        if self._last is None:
            return self._node.failed(Failure("NO_BRANCH", "there was no alternative to try"))
        if self._count == 1:
            return self._last
        note = (
            f"{self._node.entry.kind} at {self._node.place}: {self._count} alternatives, all of which failed"
        )
        return amended(self._last, tried=(*self._last.tried, note))


class Fallback(Choice):
    spec: specs.Fallback

    def run(self) -> Steps:
        alternatives = Alternatives(self, self.spec.only)
        for child in self.parts:
            outcome = yield child
            if not alternatives.passes(child, outcome):
                return outcome
        return alternatives.exhausted()


class ReactiveFallback(Fallback):
    def adopt(self, parts: list[Node]) -> None:
        super().adopt(parts)
        conditions = [part.condition for part in parts if isinstance(part, If)]
        self._watch = Watch(self.runtime.watches, conditions, self._retest)
        self._passed_over: list[If] = []
        self._claim: tuple[If, Verdict] | None = None

    def run(self) -> Steps:
        alternatives, rounds = Alternatives(self, self.spec.only), Rounds(self, is_bounded=False)
        remaining = deque(self.parts)
        self._passed_over, self._claim = [], None
        with self._watch:
            while remaining:
                child = remaining.popleft()
                outcome = yield child
                if self._claim is not None:
                    (claimant, failure), self._claim = self._claim, None
                    if failure is not None:
                        return failure
                    # Stopping took time, in which an even earlier `if` may have turned true.
                    earlier = [other for other in self._passed_over if other.index < claimant.index]
                    remaining = deque([*earlier, *(p for p in self.parts if p.index >= claimant.index)])
                    self._passed_over = []
                    if rounds.needs_breath():
                        yield from self.breathe()
                elif not alternatives.passes(child, outcome):
                    return outcome
                elif outcome is SKIPPED and isinstance(child, If):
                    self._passed_over.append(child)
        return alternatives.exhausted()

    def _retest(self) -> None:
        if self._claim is None and not self.halting:
            for child in self._passed_over:
                if not is_no(verdict := child.condition.test()):
                    self._claim = child, verdict
                    self.scheduler.alarm(self.interrupt)
                    return


class TryEach(Each):
    spec: specs.TryEach

    def run(self) -> Steps:
        items = self.spec.items.evaluate(self.read)
        alternatives, rounds = Alternatives(self, self.spec.only), Rounds(self, is_bounded=True)
        for number, item in enumerate(items, 1):
            self.take(item, number, len(items))
            outcome = yield self.child
            if not alternatives.passes(self.child, outcome):
                return outcome
            if rounds.needs_breath():
                yield from self.breathe()
        return alternatives.exhausted()
