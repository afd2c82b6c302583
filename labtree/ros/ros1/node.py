"""The node on ROS 1. rospy allows one a process, so all of these share it, and it ends with the process."""

from __future__ import annotations

import concurrent.futures
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import rosgraph
import rospy

from labtree.ros.dialect import Interface
from labtree.ros.node import Client, IncomingGoal, Node, Outlet, Qos, RosUnavailable
from labtree.ros.ros1.actions import ActionClient, ActionServer
from labtree.ros.ros1.services import ServiceClient
from labtree.ros.threads import in_background

_MASTER_TIME = 10.0
_FLUSH_TIME = 0.1  # rospy drops what is still queued, and has no way to wait for it
_WITHDRAW_TIME = 2.0
_RECEIVE_BUFFER = 2**24  # a message larger than this makes rospy deliver stale ones
_starting = threading.Lock()


def start(name: str) -> Ros1Node:
    with _starting:
        if rospy.is_shutdown():
            raise RosUnavailable("this process's ROS 1 node was shut down, and rospy cannot start another.")
        _require_master()  # init_node would wait for it for ever
        if not rospy.core.is_initialized():
            rospy.init_node(name, argv=[name], disable_signals=True)
    return Ros1Node(name)


def _require_master() -> None:
    try:
        in_background(rosgraph.Master("/labtree").getPid).result(_MASTER_TIME)
    except (OSError, ValueError, concurrent.futures.TimeoutError):
        raise RosUnavailable(
            f"no ROS master answers at {rosgraph.get_master_uri()}. Start `roscore`, or set ROS_MASTER_URI."
        ) from None


class Ros1Node(Node):
    def __init__(self, name: str) -> None:
        self.name = name
        self._withdrawals: dict[object, Callable[[], None]] = {}

    def advertise(self, topic: str, message_class: Any, qos: Qos, depth: int) -> Outlet:
        publisher = rospy.Publisher(
            topic, message_class, queue_size=depth, latch=qos == "latched", tcp_nodelay=True
        )
        self._withdrawals[publisher] = publisher.unregister
        return Outlet(publisher.publish, publisher.get_num_connections)

    def subscribe(
        self, topic: str, message_class: Any, qos: Qos, depth: int, callback: Callable[[Any], None]
    ) -> Callable[[], None]:
        subscriber = rospy.Subscriber(
            topic, message_class, callback, queue_size=depth, buff_size=_RECEIVE_BUFFER, tcp_nodelay=True
        )
        self._withdrawals[subscriber] = subscriber.unregister

        def unsubscribe() -> None:
            if self._withdrawals.pop(subscriber, None):
                in_background(subscriber.unregister)

        return unsubscribe

    def service_client(self, name: str, interface: Interface) -> Client:
        return ServiceClient(name, interface)

    def action_client(self, name: str, interface: Interface, silence: float) -> Client:
        client = ActionClient(name, interface, silence)
        self._withdrawals[client] = client.close
        return client

    def offer_service(self, name: str, interface: Interface, answer: Callable[[Any], Future[Any]]) -> None:
        service = rospy.Service(name, interface.native, lambda request: answer(request).result())
        self._withdrawals[service] = service.shutdown

    def offer_action(self, name: str, interface: Interface, on_goal: Callable[[IncomingGoal], None]) -> None:
        server = ActionServer(name, interface, on_goal)
        self._withdrawals[server] = server.close

    def close(self) -> None:
        withdrawals, self._withdrawals = list(self._withdrawals.values()), {}
        if withdrawals:
            time.sleep(_FLUSH_TIME)
            concurrent.futures.wait(list(map(in_background, withdrawals)), _WITHDRAW_TIME)
