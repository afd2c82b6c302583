"""Both ends of a ROS 2 action. All their work is done on the spinning thread."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import rclpy.action
from rclpy.callback_groups import ReentrantCallbackGroup

from labtree.ros.dialect import Interface
from labtree.ros.node import Client, Ending, Exchange, IncomingGoal, Status
from labtree.ros.ros2.spinner import Spinner

_FINAL = {4: Status.SUCCEEDED, 5: Status.CANCELLED, 6: Status.ABORTED}


class ActionClient(Client):
    def __init__(self, spinner: Spinner, name: str, interface: Interface) -> None:
        self.spinner = spinner
        self.native = rclpy.action.ActionClient(spinner.node, interface.native, name)
        self._status_topic = f"{name}/_action/status"

    def is_ready(self) -> bool:
        return bool(self.native.server_is_ready())

    def send(self, request: Any, exchange: Exchange) -> None:
        goal = _OutgoingGoal(self, exchange)
        exchange.cancel, exchange.is_lost = goal.cancel, goal.is_lost
        self.spinner.soon(goal.send, request)

    def servers(self) -> set[bytes]:
        """Their identities, which tell a restarted server from the one that took a goal."""
        publishers = self.spinner.node.get_publishers_info_by_topic(self._status_topic)
        return {bytes(publisher.endpoint_gid) for publisher in publishers}


class _OutgoingGoal:
    def __init__(self, client: ActionClient, exchange: Exchange) -> None:
        self._client = client
        self._exchange = exchange
        self._servers: set[bytes] = set()
        self._handle: Any = None
        self._is_unwanted = False

    def send(self, goal: Any) -> None:
        answer = self._client.native.send_goal_async(
            goal, lambda each: self._exchange.on_feedback(each.feedback)
        )
        answer.add_done_callback(self._answered)

    def cancel(self) -> None:
        self._client.spinner.soon(self._cancel)

    def is_lost(self) -> bool:
        if not self._client.is_ready():
            return True
        if self._handle is None:
            return False
        servers = self._client.servers()
        self._servers = self._servers or servers
        return bool(self._servers) and not self._servers & servers

    def _cancel(self) -> None:
        # A server refuses to cancel a goal that it has not accepted yet, so that waits for its answer.
        self._is_unwanted = True
        if self._handle is not None:
            self._handle.cancel_goal_async()

    def _answered(self, answer: Any) -> None:
        if not answer.result().accepted:
            self._exchange.end(Status.REJECTED)
            return
        self._servers = self._client.servers()
        self._handle = answer.result()
        self._exchange.is_acknowledged = True
        if self._is_unwanted:
            self._cancel()
        self._handle.get_result_async().add_done_callback(self._ended)

    def _ended(self, answer: Any) -> None:
        if status := _FINAL.get(answer.result().status):
            self._exchange.end(status, answer.result().result)
        else:
            self._exchange.end(Status.LOST, text="has forgotten the goal")


class _IncomingGoal(IncomingGoal):
    def __init__(self, spinner: Spinner, request: Any) -> None:
        super().__init__(request)
        self.decision: Future[bool] = Future()
        self.ending: Future[Ending] = Future()
        self.handle: Any = None
        self._spinner = spinner

    def accept(self) -> None:
        self.decision.set_result(True)

    def send_feedback(self, feedback: Any) -> None:
        self._spinner.soon(self.handle.publish_feedback, feedback)

    def end(self, ending: Ending) -> None:
        if ending.status is Status.REJECTED:
            self.decision.set_result(False)
        self.ending.set_result(ending)


def offer_action(
    spinner: Spinner,
    name: str,
    interface: Interface,
    on_goal: Callable[[IncomingGoal], None],
    on_result: Callable[[], None],
) -> None:
    goals: dict[int, _IncomingGoal] = {}  # by the identity of the request, which rclpy passes along

    async def decide(request: Any) -> Any:
        goal = _IncomingGoal(spinner, request)
        on_goal(goal)
        if not await spinner.awaitable(goal.decision):
            return rclpy.action.GoalResponse.REJECT
        goals[id(request)] = goal
        return rclpy.action.GoalResponse.ACCEPT

    def cancel(handle: Any) -> Any:
        if goal := goals.get(id(handle.request)):
            goal.request_cancel()
        return rclpy.action.CancelResponse.ACCEPT

    async def execute(handle: Any) -> Any:
        goal = goals[id(handle.request)]
        goal.handle = handle
        goal.accepted.set_result(None)
        ending = await spinner.awaitable(goal.ending)
        del goals[id(handle.request)]
        if ending.status is Status.SUCCEEDED:
            handle.succeed()
        elif ending.status is Status.CANCELLED and handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.abort()
        on_result()
        return ending.reply

    rclpy.action.ActionServer(
        spinner.node,
        interface.native,
        name,
        execute_callback=execute,
        goal_callback=decide,
        cancel_callback=cancel,
        callback_group=ReentrantCallbackGroup(),
    )
