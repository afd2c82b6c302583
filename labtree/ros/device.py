"""The ROS device: one API over ROS 1 and ROS 2, with messages as plain mappings."""

from __future__ import annotations

import asyncio
import inspect
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from labtree.device import Device
from labtree.failure import Failure
from labtree.leaf import Duration
from labtree.ros.dialect import Dialect
from labtree.ros.installation import choose_version, dialect_of, start_node
from labtree.ros.messages import Message, to_mapping, to_message
from labtree.ros.names import check_name
from labtree.ros.node import Client, Ending, Node, Outlet, Qos, Status
from labtree.ros.peers import Peers
from labtree.ros.requests import Request
from labtree.ros.threads import Inbox, in_background, off_loop
from labtree.ros.topics import Publisher, Subscription

Fields = Mapping[str, Any]

_GOAL_FAILURES = {
    Status.REJECTED: ("GOAL_REJECTED", "rejected the goal"),
    Status.ABORTED: ("GOAL_ABORTED", "aborted the goal"),
    Status.CANCELLED: ("GOAL_CANCELLED", "cancelled the goal for another node"),
}
_CALL_FAILURES = {
    Status.REJECTED: ("NO_SERVER", "could not be reached"),
    Status.ABORTED: ("SERVICE_FAILED", "failed"),
}
_PARTING_TIME = 1.0
_PARTING_LOOKS = 50


@dataclass(frozen=True)
class StopMessage:
    topic: str
    type: str
    message: dict[str, Any] = field(default_factory=dict)


class Ros(Device):
    """A node on ROS 1 or ROS 2. A wrong type or message is a ValueError, and nothing is sent."""

    shared = True  # each run has a node of its own, and it is for a server to choose between its clients

    GOAL_FAULTS = ("NO_SERVER", *(code for code, _ in _GOAL_FAILURES.values()), "SERVER_LOST", "NO_REPLY")
    CALL_FAULTS = ("NO_SERVER", "SERVICE_FAILED", "SERVER_LOST", "NO_REPLY")

    version: int
    """1 or 2, once the device is open."""
    _node: Node
    _dialect: Dialect

    def __init__(
        self,
        version: Literal[1, 2] | None = None,
        namespace: str = "",
        connect: Duration = 10.0,
        silence: Duration = 5.0,
        on_emergency_stop: Sequence[StopMessage] = (),
    ) -> None:
        self._asked_version = version
        self._namespace = check_name(f"/{namespace.strip('/')}") if namespace.strip("/") else ""
        self._connect = connect
        self._silence = silence
        self._stop_messages = on_emergency_stop
        self._stops: list[tuple[Publisher, Fields]] = []
        self._is_stopped = False
        self._peers = Peers(connect)
        self._goals: list[Request] = []
        self._behaviours_node: Node | None = None

    async def open(self) -> None:
        self.version = choose_version(self._asked_version)
        self._dialect = dialect_of(self.version)
        for stop in self._stop_messages:
            to_message(self._dialect, self._dialect.message(stop.type), stop.message, "on_emergency_stop")
        self._node = await off_loop(start_node, self.version, "labtree")
        try:
            for stop in self._stop_messages:
                publisher = await self.publisher(stop.topic, stop.type, subscribers=1)
                self._stops.append((publisher, stop.message))
        except BaseException:
            await self.close()
            raise

    async def close(self) -> None:
        self._cancel_goals()
        for _ in range(_PARTING_LOOKS):  # a goal that is not yet accepted can be cancelled only once it is
            if all(goal.has_ended for goal in self._goals):
                break
            await asyncio.sleep(_PARTING_TIME / _PARTING_LOOKS)
        for node in filter(None, (self._behaviours_node, self._node)):
            await off_loop(node.close)

    def emergency_stop(self) -> None:
        self._is_stopped = True
        try:
            for publisher, message in self._stops:
                publisher.publish(message)
        finally:
            self._cancel_goals()

    def behaviour_setup(self) -> dict[str, Any]:
        """Stock behaviours get a node of their own, so that a slow callback of theirs delays no cancel."""
        if self.version == 1:
            return {}
        self._behaviours_node = self._behaviours_node or start_node(2, "labtree_behaviours")
        return {"node": self._behaviours_node.native}

    async def publisher(
        self, topic: str, type: str, *, qos: Qos = "reliable", depth: int = 10, subscribers: int = 0
    ) -> Publisher:
        """Waits until that many `subscribers` are connected, or fails with NO_SUBSCRIBER."""
        topic, message_class = self._resolved(topic), self._dialect.message(type)

        def is_heard(outlet: Outlet) -> bool:
            return outlet.count_subscribers() >= subscribers

        outlet = await self._peers.reach(is_heard, self._node.advertise, topic, message_class, qos, depth)
        if outlet is None:
            wanted = f"{subscribers} subscribers" if subscribers > 1 else "a subscriber"
            raise Failure(
                "NO_SUBSCRIBER", f"{topic} did not get {wanted} of this type in {self._connect:g} s"
            )
        return Publisher(outlet, self._dialect, message_class)

    async def subscribe(
        self,
        topic: str,
        type: str,
        callback: Callable[[Message], object],
        *,
        qos: Qos = "reliable",
        depth: int = 10,
    ) -> Subscription:
        """`callback` runs on the run's loop. Beyond `depth` waiting messages, the oldest are dropped."""
        topic, message_class, inbox = (
            self._resolved(topic),
            self._dialect.message(type),
            Inbox(callback, depth),
        )

        def receive(message: Any) -> None:
            inbox.put(to_mapping(self._dialect, message))

        making = in_background(self._node.subscribe, topic, message_class, qos, depth, receive)
        try:
            return Subscription(await asyncio.wrap_future(making), inbox.close)
        except asyncio.CancelledError:
            inbox.close()
            making.add_done_callback(lambda made: made.cancelled() or made.exception() or made.result()())
            raise

    async def call(
        self,
        service: str,
        type: str,
        request: Fields | None = None,
        *,
        reply_within: float = 30.0,
        abandon: bool = False,
    ) -> Message:
        """The response, or one of CALL_FAULTS. A call has no cancel, so a halt waits, unless `abandon`."""
        service, interface = self._resolved(service), self._dialect.service(type)
        to_message(self._dialect, interface.request, request, "request")
        client = await self._connected(self._node.service_client, service, interface)
        message = to_message(self._dialect, interface.request, request)  # anew, so that `now` is now
        ending = await Request(client, service, message, reply_within).ending(wait_when_halted=not abandon)
        return self._reply(service, ending, _CALL_FAILURES)

    async def find_action(self, action: str, type: str) -> None:
        """Waits for the server, and sends nothing. Fails with NO_SERVER."""
        action, interface = self._resolved(action), self._dialect.action(type)
        await self._connected(self._node.action_client, action, interface, self._silence)

    async def send_goal(
        self,
        action: str,
        type: str,
        goal: Fields | None = None,
        *,
        feedback: Callable[[Message], object] | None = None,
    ) -> Message:
        """The result, or one of GOAL_FAULTS. A halt cancels the goal and waits for its final status."""
        action, interface = self._resolved(action), self._dialect.action(type)
        to_message(self._dialect, interface.request, goal, "goal")
        client = await self._connected(self._node.action_client, action, interface, self._silence)
        message = to_message(self._dialect, interface.request, goal)  # anew, so that `now` is now
        if self._is_stopped:
            raise Failure("COMMAND_REFUSED", f"no goal goes to {action} after an emergency stop")
        pass_on = None if feedback is None else lambda each: feedback(to_mapping(self._dialect, each))
        request = Request(client, action, message, self._connect, pass_on)
        self._goals = [*(other for other in self._goals if not other.has_ended), request]
        if self._is_stopped:  # by another thread, a moment ago
            request.cancel()
        return self._reply(action, await request.ending(), _GOAL_FAILURES)

    async def offer_service(
        self, service: str, type: str, handler: Callable[[Message], Fields | Awaitable[Fields | None] | None]
    ) -> None:
        """Until the device closes. `handler` gives the response, on the run's loop. It may be async."""
        service, interface = self._resolved(service), self._dialect.service(type)
        loop = asyncio.get_running_loop()

        async def answer(request: Any) -> Any:
            response = handler(to_mapping(self._dialect, request))
            response = await response if inspect.isawaitable(response) else response
            return to_message(self._dialect, interface.reply, response, "response")

        await off_loop(
            self._node.offer_service,
            service,
            interface,
            lambda request: asyncio.run_coroutine_threadsafe(answer(request), loop),
        )

    def _resolved(self, name: str) -> str:
        check_name(name, self.version)
        return f"{self._namespace}/{name}" if self._namespace and name[0] not in "/~" else name

    def _cancel_goals(self) -> None:
        for goal in self._goals:
            goal.cancel()

    def _reply(self, server: str, ending: Ending, failures: Mapping[Status, tuple[str, str]]) -> Message:
        reply = {} if ending.reply is None else to_mapping(self._dialect, ending.reply)
        if ending.status is not Status.SUCCEEDED:
            code, what_happened = failures[ending.status]
            raise Failure(
                code, ": ".join(filter(None, [f"{server} {what_happened}", ending.text])), data=reply
            )
        return reply

    async def _connected(self, make: Callable[..., Client], server: str, *arguments: object) -> Client:
        client = await self._peers.reach(lambda client: client.is_ready(), make, server, *arguments)
        if client is None:
            raise Failure("NO_SERVER", f"nothing offered {server} with this type in {self._connect:g} s")
        return client
