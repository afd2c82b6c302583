"""The modifiers that halt a node, `timeout` and `guard`, and the one that outlasts a halt, `always`."""

from __future__ import annotations

import asyncio

from labtree.engine.flow import Steps, Wrapper
from labtree.engine.node import Node, Setting
from labtree.engine.outcome import HALTED, Outcome, Verdict, is_fatal
from labtree.engine.watches import Watch
from labtree.failure import Failure, amended
from labtree.language import specs


class Timeout(Wrapper):
    spec: specs.Timeout

    _timer: asyncio.TimerHandle | None = None
    _left = _seconds = 0.0
    _has_expired = False
    _overdue: list[Node]

    def setting_for(self, role: str) -> Setting:
        if self.runtime.workflow.is_virtual:
            return self.setting
        return self.setting._replace(guards=(*self.setting.guards, self))

    def run(self) -> Steps:
        self._overdue, self._has_expired = [], False
        self._left = self._seconds = self.spec.duration.evaluate(self.read)
        self.runtime.gate.add_timeout(self)
        try:
            outcome = yield self.child
        finally:
            self.runtime.gate.remove_timeout(self)
        return self._timed_out() if outcome is HALTED else outcome

    def finish(self, outcome: Outcome) -> Outcome:
        if self._has_expired and is_fatal(outcome):
            self.runtime.stops.overtake(self._timed_out(), outcome)
        return super().finish(outcome)

    def _timed_out(self) -> Failure:
        limit = "--max-time" if self.spec.is_max_time else self.place
        message = f"not done after {self._seconds:g} s ({limit})"
        if beneath := [tip for tip in self._overdue if tip.placed.origin != self.placed.origin]:
            message += "; still running: " + ", ".join(
                f"{tip.entry.path} ({tip.place})" for tip in beneath[:5]
            )
        return self.failed(Failure("TIMEOUT", message))

    def set_ticking(self, is_ticking: bool) -> None:
        if is_ticking and self._timer is None and not self._has_expired:
            self._timer = self.scheduler.deadline(self._left, self._expire)
        elif not is_ticking and self._timer is not None:
            self._left = max(self._timer.when() - self.scheduler.loop.time(), 0)
            self._timer.cancel()
            self._timer = None

    def retest(self) -> None:
        """A leaf that blocks the loop keeps the timer from firing, but the next action must not start."""
        timer = self._timer
        if timer is not None and self._left > 0 and timer.when() <= self.scheduler.loop.time():
            timer.cancel()
            self._expire()

    def _expire(self) -> None:
        self._timer, self._has_expired, self._overdue = None, True, self.child.running_tips()
        self.scheduler.alarm(self.interrupt)


class Guard(Wrapper):
    _breach: Verdict = None

    def setting_for(self, role: str) -> Setting:
        return self.setting if role else self.setting._replace(guards=(*self.setting.guards, self))

    def adopt(self, parts: list[Node]) -> None:
        super().adopt(parts)
        self._watch = Watch(self.runtime.watches, parts[:1], self._retest)
        self.retest = self._watch.poke

    def run(self) -> Steps:
        self._breach = self.current = None
        with self._watch:
            self.retest()
            outcome = self._breach or (yield self.child)
        return self._breach or outcome

    def finish(self, outcome: Outcome) -> Outcome:
        self.runtime.stops.overtake(self._breach, outcome)
        return super().finish(outcome)

    def _retest(self) -> None:
        if self._breach is None and not self.halting:
            self._breach = self.parts[0].test()
            if self._breach is not None and self.current is not None:
                self.scheduler.alarm(self.interrupt)


class Always(Wrapper):
    outlasts_halts = True

    _follows_success = False

    @property
    def is_urgent(self) -> bool:
        """After a halt or a failure. A guard would protect nothing if a pause kept the drill down."""
        return self.halting or not self._follows_success

    def setting_for(self, role: str) -> Setting:
        if not role:
            return self.setting
        return self.setting._replace(guards=(), cleanups=(*self.setting.cleanups, self))

    def run(self) -> Steps:
        stops = self.runtime.stops
        first = outcome = yield self.child
        self._follows_success = first is None
        stops.cleanups[self] = None
        for step in self.parts[1:]:
            if stops.is_emergency:
                break
            ended = yield step
            if isinstance(ended, Failure):
                stops.cleanup_failed = True
                failure = ended if ended.fatal else self._made_fatal(ended, first)
                outcome = outcome if is_fatal(outcome) else failure
        del stops.cleanups[self]
        return HALTED if (self.halting or stops.is_emergency) and not is_fatal(outcome) else outcome

    def interrupt(self) -> None:
        if self.current is self.child:
            self.child.halt()
        else:
            self.runtime.gate.reconsider()  # a pause holds no clean-up that a halt is waiting for

    def _made_fatal(self, failure: Failure, outcome: Outcome) -> Failure:
        cause = failure.cause or (outcome if isinstance(outcome, Failure) else None)
        note = f"always at {self.place}: the clean-up itself failed, which is fatal"
        fatal = amended(failure, fatal=True, cause=cause, tried=(*failure.tried, note))
        self.runtime.stops.abort(fatal)
        return fatal
