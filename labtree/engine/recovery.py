"""`verify`, `retry` and `recover`, and the tally of how they fare."""

from __future__ import annotations

import math
from collections import Counter
from functools import cached_property
from typing import Literal

from labtree import events
from labtree.engine.flow import Steps, Wrapper
from labtree.engine.node import Setting
from labtree.engine.outcome import HALTED, Outcome
from labtree.engine.rounds import Rounds
from labtree.engine.variables import Cell, Scope
from labtree.failure import Failure, amended
from labtree.language import specs
from labtree.result import Recovery

_LONGEST_DELAY = 1e9  # so that a backoff never overflows


class Verify(Wrapper):
    def run(self) -> Steps:
        outcome = yield self.child
        return (yield self.parts[1]) if outcome is None else outcome


class Recovering(Wrapper):
    """One recovery lasts from the first failure that the node takes up until the node ends."""

    _first: tuple[str, float] | None = None

    @cached_property
    def _handled(self) -> Cell:
        return Cell("failure", self.index)

    @cached_property
    def _tally(self) -> Counter[tuple[str, str]]:
        return Counter()

    def handler_setting(self, scope: Scope) -> Setting:
        inside = Scope({**scope.cells, "failure": self._handled})
        return self.setting._replace(scope=inside, handling=self._handled)

    def take_up(self, failure: Failure) -> None:
        self._handled.value = failure
        self._first = self._first or (failure.code, self.stream.time)

    def noted(self, outcome: Outcome, what: str) -> Outcome:
        if not isinstance(outcome, Failure):
            return outcome
        return amended(outcome, tried=(*outcome.tried, f"{self.entry.kind} at {self.place}: {what}"))

    def record(self, outcome: Outcome) -> None:
        if self._first is not None:
            (code, began), self._first = self._first, None
            end: Literal["worked", "failed", "halted"]
            end = "worked" if outcome is None else "halted" if outcome is HALTED else "failed"
            self._tally[code, end] += 1
            now = self.stream.time
            self.stream.emit(events.RecoveryEnded(now, self.index, code, end, now - began))
        super().record(outcome)

    def recoveries(self) -> list[Recovery]:
        entry, tally = self.entry, self._tally
        tried: Counter[str] = Counter()
        for (code, _), count in tally.items():
            tried[code] += count
        return [
            Recovery(entry.kind, entry.path, entry.file, entry.line, code, count, tally[code, "worked"])
            for code, count in tried.items()
        ]


class Retry(Recovering):
    spec: specs.Retry

    @cached_property
    def _scope(self) -> Scope:
        return self.setting.scope.adding(["attempt"], self.index)

    def setting_for(self, role: str) -> Setting:
        return self.handler_setting(self._scope) if role else self.setting._replace(scope=self._scope)

    @property
    def feedback_message(self) -> str:  # type: ignore[override]
        is_retrying = self._first is not None
        return f"attempt {self._scope.read('attempt')}" if is_retrying else super().feedback_message

    def run(self) -> Steps:
        spec, attempt = self.spec, self._scope.cells["attempt"]
        attempts = spec.attempts.evaluate(self.read)
        bound = None if attempts == math.inf else attempts
        attempt.value, factor, rounds = 1, 1.0, None
        while isinstance(outcome := (yield self.child), Failure):
            if attempt.value == bound or (spec.only and all(outcome.code != code.text for code in spec.only)):
                return self.noted(outcome, self._summary(attempt.value)) if attempt.value > 1 else outcome
            self.take_up(outcome)
            self.stream.emit(events.Retrying(self.stream.time, self.index, outcome, attempt.value, bound))
            if spec.between and (between := (yield self.parts[1])) is not None:
                return self.noted(between, f"its `between` failed after attempt {attempt.value}")
            if spec.delay:
                yield from self.sleep(min(spec.delay.evaluate(self._scope.read) * factor, _LONGEST_DELAY))
                factor = min(factor * (spec.backoff.evaluate(self.read) if spec.backoff else 1), 1e100)
            rounds = rounds or Rounds(self, is_bounded=bound is not None)
            if rounds.needs_breath():
                yield from self.breathe()
            attempt.value += 1
        return outcome

    def _summary(self, attempts: int) -> str:
        between = f", with {self.parts[1].entry.path.rpartition('/')[2]} between" if self.spec.between else ""
        return f"{attempts} attempts{between}"


class Recover(Recovering):
    def setting_for(self, role: str) -> Setting:
        return self.handler_setting(self.setting.scope) if role else self.setting

    def run(self) -> Steps:
        failure = yield self.child
        if not isinstance(failure, Failure):
            return failure
        handler = self.part(f"recover {failure.code}") or self.part("recover any")
        if handler is None:
            return failure
        self.take_up(failure)
        self.stream.emit(events.Recovering(self.stream.time, self.index, failure, handler.index))
        return self.noted((yield handler), f"the handler for {failure.code} ended in failure")
