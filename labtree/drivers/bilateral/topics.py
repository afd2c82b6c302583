"""The paper's own ROS topics: contacts in, and distances and contact forces out."""

from __future__ import annotations

import asyncio
import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from labtree import Duration
from labtree.drivers.bilateral.broadcast import Broadcast
from labtree.drivers.bilateral.contacts import ContactSensor
from labtree.planners.bilateral.contact import Contact
from labtree.planners.bilateral.vectors import ZERO, Vector, vector
from labtree.ros import Ros

_DEEPEST = 0.1


def read_contact(message: Mapping[str, Any], time: float) -> Contact | None:
    """From the paper's `depth` and `direction`, or from their product `vector`. None if malformed."""
    try:
        direction = vector(message["vector" if "vector" in message else "direction"][axis] for axis in "xyz")
        depth = math.hypot(*direction) if "vector" in message else float(message["depth"])
    except (KeyError, TypeError, ValueError):
        return None
    if not (abs(depth) < _DEEPEST and math.isfinite(math.hypot(*direction))) or (
        depth > 0 and direction == ZERO
    ):
        return None
    return Contact(depth, direction, time)


class RosContactSensor(ContactSensor):
    """Hears a node that measures the penetration. Its images are `latency` old when a message arrives."""

    shared = True

    def __init__(
        self,
        ros: Ros,
        left: str = "contact/left",
        right: str = "contact/right",
        type: str = "geometry_msgs/Vector3Stamped",
        latency: Duration = 0.017,
    ) -> None:
        self._ros, self._topics, self._type, self._latency = ros, (left, right), type, latency
        self._now = asyncio.get_running_loop().time
        self._latest: list[Contact | None] = [None, None]
        self._dropped = 0

    async def open(self) -> None:
        for index, topic in enumerate(self._topics):
            await self._ros.subscribe(
                topic, self._type, partial(self._take, index), qos="best_effort", depth=1
            )

    def metrics(self) -> dict[str, float]:
        return {"packets_dropped": self._dropped}

    def contacts(self) -> tuple[Contact, Contact] | None:
        left, right = self._latest
        return None if left is None or right is None else (left, right)

    def _take(self, index: int, message: Mapping[str, Any]) -> None:
        contact = read_contact(message, self._now() - self._latency)
        self._latest[index] = contact or self._latest[index]
        self._dropped += contact is None


class RosBroadcast(Broadcast):
    """As in the paper, a force goes out as the linear part of a twist."""

    def __init__(
        self,
        ros: Ros,
        distances: str = "/collision/distances",
        left_force: str = "contact/left/force",
        right_force: str = "contact/right/force",
    ) -> None:
        self._ros, self._topic, self._force_topics = ros, distances, (left_force, right_force)

    def claim_key(self) -> str | None:
        return f"ros:{self._topic}"

    async def open(self) -> None:
        self._distances = await self._ros.publisher(self._topic, "std_msgs/Float64MultiArray")
        self._forces = [
            await self._ros.publisher(topic, "geometry_msgs/Twist") for topic in self._force_topics
        ]

    def distances(self, metres: Sequence[float]) -> None:
        self._distances.publish({"data": list(metres)})

    def forces(self, newtons: Sequence[Vector]) -> None:
        for publisher, (x, y, z) in zip(self._forces, newtons, strict=True):
            publisher.publish({"linear": {"x": x, "y": y, "z": z}})
