"""Both ends of a ROS 2 action. All their work is done on the spinning thread."""

from __future__ import annotations

import time
import uuid
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import rclpy.action
from action_msgs.msg import GoalStatusArray
from rclpy.action.client import ClientGoalHandle
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.qos import qos_profile_action_status_default
from unique_identifier_msgs.msg import UUID

from labtree.ros.dialect import Interface
from labtree.ros.node import Client, Ending, Exchange, IncomingGoal, Status
from labtree.ros.ros2.spinner import Spinner

_FINAL = {4: Status.SUCCEEDED, 5: Status.CANCELLED, 6: Status.ABORTED}
_REPLY_TIME = 0.5


class ActionClient(Client):
    def __init__(self, spinner: Spinner, name: str, interface: Interface) -> None:
        self.spinner = spinner
        self.native = rclpy.action.ActionClient(spinner.node, interface.native, name)
        self.acceptance = interface.native.Impl.SendGoalService.Response(accepted=True)
        self._status_topic = f"{name}/_action/status"
        self._statuses: list[Any] = []
        spinner.node.create_subscription(
            GoalStatusArray, self._status_topic, self._take_statuses, qos_profile_action_status_default
        )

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

    def status_of(self, goal_id: Any) -> int | None:
        """What the server last published. None for a goal that it does not list."""
        wanted = bytes(goal_id.uuid)
        return next((s.status for s in self._statuses if bytes(s.goal_info.goal_id.uuid) == wanted), None)

    def _take_statuses(self, message: Any) -> None:
        self._statuses = message.status_list


class _OutgoingGoal:
    def __init__(self, client: ActionClient, exchange: Exchange) -> None:
        self._client = client
        self._exchange = exchange
        self._servers: set[bytes] = set()
        self._handle: Any = None
        self._is_unwanted = False
        self._id = UUID(uuid=list(uuid.uuid4().bytes))
        self._asked_at = time.monotonic()

    def send(self, goal: Any) -> None:
        answer = self._client.native.send_goal_async(
            goal, lambda each: self._exchange.on_feedback(each.feedback), self._id
        )
        answer.add_done_callback(self._answered)

    def cancel(self) -> None:
        self._client.spinner.soon(self._cancel)

    def is_lost(self) -> bool:
        if not self._client.is_ready():
            return True
        if time.monotonic() - self._asked_at >= _REPLY_TIME:
            self._asked_at = time.monotonic()
            self._client.spinner.soon(self._catch_up)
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

    def _catch_up(self) -> None:
        """A server drops its reply to a client that it has only just discovered, but carries out the goal."""
        status = self._client.status_of(self._id)
        if status is None or self._exchange.ending is not None:
            return
        if self._handle is None:
            self._accepted(ClientGoalHandle(self._client.native, self._id, self._client.acceptance))
        elif status in _FINAL:
            self._handle.get_result_async().add_done_callback(self._ended)

    def _answered(self, answer: Any) -> None:
        if not answer.result().accepted:
            self._exchange.end(Status.REJECTED)
        elif self._handle is None:
            self._accepted(answer.result())

    def _accepted(self, handle: Any) -> None:
        self._servers = self._client.servers()
        self._handle = handle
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
