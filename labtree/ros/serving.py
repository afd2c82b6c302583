"""Runs a tree once for each goal of an action, one goal at a time."""

from __future__ import annotations

import concurrent.futures
import queue
import threading
from collections.abc import Callable
from typing import Any

from labtree import events
from labtree.engine.run import Run
from labtree.language.problems import TreeError
from labtree.result import Result
from labtree.ros.binding import Binding
from labtree.ros.node import Ending, IncomingGoal, Status
from labtree.views.follower import following
from labtree.views.state import RunState

_FEEDBACK_PERIOD = 0.1
_ACCEPTANCE_TIME = 10.0
_STATUSES = {"success": Status.SUCCEEDED, "cancelled": Status.CANCELLED}


class TreeServer:
    """`load` makes a run of a goal's arguments, `perform` runs it, and `say` tells the operator."""

    def __init__(
        self,
        binding: Binding,
        load: Callable[[dict[str, Any]], Run],
        perform: Callable[[Run], Result],
        say: Callable[[str], None],
    ) -> None:
        self.was_emergency_stopped = False
        self._binding, self._load, self._perform, self._say = binding, load, perform, say
        self._goals: queue.SimpleQueue[IncomingGoal | None] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._is_busy = self._is_closing = False
        self._run: Run | None = None

    def receive(self, goal: IncomingGoal) -> None:
        """From any thread."""
        with self._lock:
            refusal = "it is shutting down" if self._is_closing else "it is busy" if self._is_busy else ""
            if not refusal:
                self._is_busy = True
                self._goals.put(goal)
        if refusal:
            goal.end(self._rejection(refusal))

    def serve(self) -> None:
        """Until `shut_down`, or an emergency stop: only a person may start the robot after one."""
        while (goal := self._goals.get()) is not None:
            try:
                ending = self._carry_out(goal)
            except BaseException as error:
                self.shut_down()
                status = Status.ABORTED if goal.accepted.done() else Status.REJECTED
                goal.end(self._refusal(status, "BUG", repr(error)))
                raise
            with self._lock:  # first, since the sender may follow the result with a goal at once
                self._is_busy, self._run = False, None
            if self.was_emergency_stopped:
                self.shut_down()
            goal.end(ending)

    def shut_down(self) -> None:
        """From any thread. Halts the tree, if it runs."""
        with self._lock:
            self._is_closing, run = True, self._run
            self._goals.put(None)
        if run is not None:
            run.cancel()

    def emergency_stop(self) -> None:
        if (run := self._run) is not None:
            run.emergency_stop()

    def _carry_out(self, goal: IncomingGoal) -> Ending:
        try:
            run = self._load(self._binding.arguments(goal.request))
        except TreeError as error:
            return self._rejection(str(error))
        with self._lock:
            self._run, is_closing = run, self._is_closing
        if is_closing:
            return self._rejection("it is shutting down")
        goal.accept()
        if not concurrent.futures.wait([goal.accepted], _ACCEPTANCE_TIME).done:
            return self._refusal(Status.ABORTED, "NOT_STARTED", "the sender could not be answered")
        goal.cancel_requested.add_done_callback(lambda _: run.cancel())
        try:
            with following(run.events.subscribe(), self._reporter(goal, run), _FEEDBACK_PERIOD, "feedback"):
                result = self._perform(run)
        except TreeError as error:
            return self._refusal(Status.ABORTED, "NOT_STARTED", str(error))
        self.was_emergency_stopped = result.emergency_stopped
        try:
            reply = self._binding.result(result)
        except ValueError as error:
            return self._refusal(Status.ABORTED, "BAD_RESULT", str(error))
        return Ending(_STATUSES.get(result.status, Status.ABORTED), reply, str(result.failure or ""))

    def _reporter(self, goal: IncomingGoal, run: Run) -> Callable[[list[events.Event]], None]:
        state, sent = RunState(run.outline), None

        def report(batch: list[events.Event]) -> None:
            nonlocal sent
            if batch:
                state.apply(batch)
                running = ", ".join(run.outline[tip].path for tip in state.running_tips())
                if (feedback := self._binding.feedback(state.variables, running)) != sent:
                    goal.send_feedback(sent := feedback)

        return report

    def _rejection(self, reason: str) -> Ending:
        return self._refusal(Status.REJECTED, "GOAL_REJECTED", reason)

    def _refusal(self, status: Status, code: str, reason: str) -> Ending:
        self._say(f"A goal was {status.name.lower()}: {reason}")
        return Ending(status, self._binding.refusal(code, reason), reason)
