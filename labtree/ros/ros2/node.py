"""The node on ROS 2."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from labtree.ros.dialect import Interface
from labtree.ros.node import Client, IncomingGoal, Node, Outlet, Qos
from labtree.ros.ros2.actions import ActionClient, offer_action
from labtree.ros.ros2.services import ServiceClient
from labtree.ros.ros2.spinner import Spinner

_ACKNOWLEDGEMENT_TIME = 7.0  # Fast DDS asks for one every 3 s
_LINGER_TIME = 0.5  # for replies and snapshots, which have no acknowledgement to wait for


def start(name: str) -> Ros2Node:
    return Ros2Node(name)


def profile(qos: Qos, depth: int) -> Any:
    return QoSProfile(
        depth=1 if qos == "latched" else depth,  # as on ROS 1, only the last message is kept
        reliability=ReliabilityPolicy.BEST_EFFORT if qos == "best_effort" else ReliabilityPolicy.RELIABLE,
        durability=DurabilityPolicy.TRANSIENT_LOCAL if qos == "latched" else DurabilityPolicy.VOLATILE,
    )


class Ros2Node(Node):
    def __init__(self, name: str) -> None:
        self.name = name
        self.spinner = Spinner(name)
        self.native = self.spinner.node
        self._publishers: list[Any] = []
        self._sent_at = -math.inf

    def advertise(self, topic: str, message_class: Any, qos: Qos, depth: int) -> Outlet:
        settings = profile(qos, depth)
        publisher = self.spinner.soon(self.native.create_publisher, message_class, topic, settings).result()
        self._publishers.append(publisher)
        return Outlet(publisher.publish, publisher.get_subscription_count)

    def subscribe(
        self, topic: str, message_class: Any, qos: Qos, depth: int, callback: Callable[[Any], None]
    ) -> Callable[[], None]:
        settings = profile(qos, depth)
        making = self.spinner.soon(self.native.create_subscription, message_class, topic, callback, settings)
        subscription = making.result()

        def unsubscribe() -> None:
            self.spinner.soon(self.native.destroy_subscription, subscription)

        return unsubscribe

    def service_client(self, name: str, interface: Interface) -> Client:
        return self.spinner.soon(ServiceClient, self.spinner, name, interface).result()

    def action_client(self, name: str, interface: Interface, silence: float) -> Client:
        return self.spinner.soon(ActionClient, self.spinner, name, interface).result()

    def offer_service(self, name: str, interface: Interface, answer: Callable[[Any], Future[Any]]) -> None:
        async def respond(request: Any, _: Any) -> Any:
            response = await self.spinner.awaitable(answer(request))
            self.note_sending()
            return response

        create = partial(self.native.create_service, callback_group=ReentrantCallbackGroup())
        self.spinner.soon(create, interface.native, name, respond).result()

    def offer_action(self, name: str, interface: Interface, on_goal: Callable[[IncomingGoal], None]) -> None:
        self.spinner.soon(offer_action, self.spinner, name, interface, on_goal, self.note_sending).result()

    def close(self) -> None:
        # A subscriber that we know may not know us yet. It gets its message only if we are still here then.
        deadline = time.monotonic() + _ACKNOWLEDGEMENT_TIME
        for publisher in self._publishers:
            publisher.wait_for_all_acked(Duration(seconds=max(deadline - time.monotonic(), 0)))
        time.sleep(max(self._sent_at + _LINGER_TIME - time.monotonic(), 0))
        self.spinner.close()

    def note_sending(self) -> None:
        self._sent_at = time.monotonic()
