"""Nodes whose logic is a generator: it yields a child to run, and is sent that child's outcome."""

from __future__ import annotations

from collections.abc import Generator

from py_trees.decorators import Decorator

from labtree.engine.node import Node
from labtree.engine.outcome import HALTED, WAITING, Outcome, is_fatal

Steps = Generator[Node | None, Outcome, Outcome]
"""Yielding None waits for `wake`."""


class Flow(Node):
    """A halt or a fatal failure closes the generator, so it sees neither and only its `finally` runs."""

    outlasts_halts = False

    _steps: Steps
    _is_parked = False

    def run(self) -> Steps:
        raise NotImplementedError

    def enter(self) -> Outcome:
        self.forget_parts()
        self.begin()
        self._steps = self.run()
        return self.resume(self, None)

    def resume(self, child: Node, outcome: Outcome) -> Outcome:
        steps = self._steps
        while True:
            if (self.halting or (outcome is not None and is_fatal(outcome))) and not self.outlasts_halts:
                steps.close()
                return self.finish(outcome if is_fatal(outcome) else HALTED)
            try:
                self.current = following = steps.send(outcome)
            except StopIteration as stop:
                return self.finish(stop.value)
            except Exception as error:  # comparing or showing a user's value may raise anything
                if self.outlasts_halts:
                    raise  # clean-up has been lost, so only an emergency stop is left
                return self.finish(self.bug(error))
            if following is None:
                return WAITING
            outcome = following.enter()
            if outcome is WAITING:
                return WAITING

    def interrupt(self) -> None:
        self.wake()
        super().interrupt()

    def wake(self) -> None:
        """Ends `park`. At any other time it does nothing."""
        if self._is_parked:
            self._is_parked = False
            self.scheduler.later(self, self._go_on)

    def park(self) -> Steps:
        self._is_parked = True
        return (yield None)

    def sleep(self, seconds: float) -> Steps:
        if seconds > 0:
            timer = self.scheduler.loop.call_later(seconds, self.wake)
            try:
                yield from self.park()
            finally:
                timer.cancel()
        return None

    def breathe(self) -> Steps:
        """Lets the loop and the other branches have a turn."""
        self.scheduler.give_way()
        self.scheduler.later(self, self._go_on)
        return (yield None)

    def _go_on(self) -> Outcome:
        return self.resume(self, None)


class Wrapper(Flow, Decorator):
    """Has one ordinary child, and perhaps others with a role."""

    child: Node

    def adopt(self, parts: list[Node]) -> None:
        super().adopt(parts)
        self.decorated = self.child = next(part for part in parts if not part.entry.role)
