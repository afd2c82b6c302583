"""The snapshot streams of py_trees_ros 2: a watcher opens one, and gets a topic of its own."""

from __future__ import annotations

import itertools
import threading
import time
from dataclasses import dataclass, field
from typing import Any

from py_trees_ros_interfaces.msg import BehaviourTree
from py_trees_ros_interfaces.srv import CloseSnapshotStream, OpenSnapshotStream, ReconfigureSnapshotStream

from labtree.ros.names import check_name
from labtree.ros.picture import Picture
from labtree.ros.ros2.node import Ros2Node, profile
from labtree.ros.ros2.snapshot_message import SnapshotWriter

_LOOK_EVERY = 0.1
_ORPHAN_TIME = 60.0  # a watcher that is killed never closes its stream


@dataclass
class _Stream:
    publisher: Any
    parameters: Any
    is_named: bool
    """By its caller, who may mean it for a subscriber that comes much later."""
    sent_at: float = 0.0
    watched_at: float = field(default_factory=time.monotonic)


class Streams:
    def __init__(self, node: Ros2Node, picture: Picture) -> None:
        self.namespace: str = node.native.get_fully_qualified_name()
        self._node = node
        self._picture = picture
        self._writer = SnapshotWriter()
        self._streams: dict[str, _Stream] = {}
        self._numbers = itertools.count()
        self._lock = threading.Lock()
        node.spinner.soon(self._offer).result()

    def show(self, picture: Picture) -> None:
        with self._lock:
            self._picture = picture
            for stream in self._streams.values():
                self._send(stream, changed=True)

    def _offer(self) -> None:
        native = self._node.native
        native.create_service(OpenSnapshotStream, "~/snapshot_streams/open", self._open)
        native.create_service(CloseSnapshotStream, "~/snapshot_streams/close", self._close)
        native.create_service(ReconfigureSnapshotStream, "~/snapshot_streams/reconfigure", self._reconfigure)
        native.create_timer(_LOOK_EVERY, self._look)

    def _open(self, request: Any, response: Any) -> Any:
        try:
            topic = self._topic(request.topic_name or f"_snapshots_{next(self._numbers)}")
            publisher = self._node.native.create_publisher(BehaviourTree, topic, profile("latched", 1))
        except Exception as error:  # a bad name, or a topic of another type; the empty answer says no
            self._node.native.get_logger().warning(f"no snapshot stream was opened: {error}")
            return response
        with self._lock:
            self._remove(topic)
            self._streams[topic] = _Stream(publisher, request.parameters, bool(request.topic_name))
            self._send(self._streams[topic], changed=True)
        response.topic_name = topic
        return response

    def _close(self, request: Any, response: Any) -> Any:
        with self._lock:
            response.result = self._remove(request.topic_name)
        return response

    def _reconfigure(self, request: Any, response: Any) -> Any:
        with self._lock:
            if stream := self._streams.get(request.topic_name):
                stream.parameters, response.result = request.parameters, True
                self._send(stream, changed=False)
        return response

    def _look(self) -> None:
        with self._lock:
            now = time.monotonic()
            for topic, stream in list(self._streams.items()):
                if stream.is_named or stream.publisher.get_subscription_count():
                    stream.watched_at = now
                if now - stream.watched_at > _ORPHAN_TIME:
                    self._remove(topic)
                elif now - stream.sent_at >= stream.parameters.snapshot_period:
                    self._send(stream, changed=False)

    def _topic(self, name: str) -> str:
        if check_name(name, 2).startswith("/"):
            return name
        return (
            f"{self.namespace}{name[1:]}" if name[0] == "~" else f"{self.namespace}/snapshot_streams/{name}"
        )

    def _send(self, stream: _Stream, changed: bool) -> None:
        stream.publisher.publish(self._writer.write(self._picture, stream.parameters, changed))
        stream.sent_at = time.monotonic()
        self._node.note_sending()

    def _remove(self, topic: str) -> bool:
        stream = self._streams.pop(topic, None)
        if stream is not None:
            self._node.native.destroy_publisher(stream.publisher)
        return stream is not None
