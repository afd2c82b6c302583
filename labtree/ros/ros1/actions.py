"""Both ends of a ROS 1 action."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

import actionlib
import rospy
from actionlib import CommState
from actionlib_msgs.msg import GoalID, GoalStatus, GoalStatusArray

from labtree.ros.dialect import Interface
from labtree.ros.node import Client, Ending, Exchange, IncomingGoal, Status

_FINAL = {
    GoalStatus.SUCCEEDED: Status.SUCCEEDED,
    GoalStatus.ABORTED: Status.ABORTED,
    GoalStatus.PREEMPTED: Status.CANCELLED,
    GoalStatus.RECALLED: Status.CANCELLED,
    GoalStatus.REJECTED: Status.REJECTED,
}


class ActionClient(Client):
    def __init__(self, name: str, interface: Interface, silence: float) -> None:
        self._silence = silence
        self._heard_at = -math.inf
        self._server = ""
        self._client = actionlib.ActionClient(name, interface.native)
        self._heartbeat = rospy.Subscriber(self._client.status_sub.resolved_name, GoalStatusArray, self._hear)

    def is_ready(self) -> bool:
        """As actionlib's `wait_for_server`, which cannot just look, and trusts a status however old."""
        client = self._client
        hears_us = all(out.impl.has_connection(self._server) for out in (client.pub_goal, client.pub_cancel))
        is_heard = all(
            any(link.callerid_pub == self._server for link in incoming.impl.connections)
            for incoming in (client.result_sub, client.feedback_sub)
        )
        return hears_us and is_heard and not self._is_silent_since(self._heard_at)

    def send(self, request: Any, exchange: Exchange) -> None:
        over_at = math.inf

        def moved_on(handle: Any) -> None:
            nonlocal over_at
            exchange.is_acknowledged = True
            if handle.get_comm_state() == CommState.WAITING_FOR_RESULT:
                over_at = time.monotonic()
            elif handle.get_comm_state() == CommState.DONE:
                if status := _FINAL.get(handle.get_goal_status()):
                    exchange.end(status, handle.get_result(), handle.get_goal_status_text())
                else:
                    exchange.end(Status.LOST, text="has forgotten the goal")

        def cancel() -> None:
            # Not handle.cancel(): after that, a status sent just before the goal arrived counts as its loss.
            self._client.pub_cancel.publish(GoalID(id=handle.comm_state_machine.action_goal.goal_id.id))

        handle = self._client.send_goal(request, moved_on, lambda _, feedback: exchange.on_feedback(feedback))
        exchange.cancel = cancel  # which also keeps the handle, without which actionlib forgets the goal
        exchange.is_lost = lambda: self._is_silent_since(min(self._heard_at, over_at))

    def close(self) -> None:
        self._heartbeat.unregister()
        self._client.stop()

    def _hear(self, status: Any) -> None:
        self._server = status._connection_header["callerid"]
        self._heard_at = time.monotonic()

    def _is_silent_since(self, moment: float) -> bool:
        return time.monotonic() - moment > self._silence


class _IncomingGoal(IncomingGoal):
    def __init__(self, handle: Any, forget: Callable[[], object]) -> None:
        super().__init__(handle.get_goal())
        self._handle = handle
        self._forget = forget

    def accept(self) -> None:
        self._handle.set_accepted()
        self.accepted.set_result(None)

    def send_feedback(self, feedback: Any) -> None:
        self._handle.publish_feedback(feedback)

    def end(self, ending: Ending) -> None:
        handle = self._handle
        setters = {
            Status.SUCCEEDED: handle.set_succeeded,
            Status.REJECTED: handle.set_rejected,
            Status.CANCELLED: handle.set_canceled,
        }
        setters.get(ending.status, handle.set_aborted)(ending.reply, ending.text)
        self._forget()


class ActionServer:
    def __init__(self, name: str, interface: Interface, on_goal: Callable[[IncomingGoal], None]) -> None:
        self._on_goal = on_goal
        self._goals: dict[str, _IncomingGoal] = {}
        self._server = actionlib.ActionServer(
            name, interface.native, self._receive, self._cancel, auto_start=False
        )
        self._server.start()

    def close(self) -> None:
        self._server.stop()

    def _receive(self, handle: Any) -> None:
        key = handle.get_goal_id().id
        self._goals[key] = goal = _IncomingGoal(handle, lambda: self._goals.pop(key, None))
        self._on_goal(goal)

    def _cancel(self, handle: Any) -> None:
        if goal := self._goals.get(handle.get_goal_id().id):
            goal.request_cancel()
