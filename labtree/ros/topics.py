"""The two ends of a topic, as the ROS device hands them out."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from labtree.ros.dialect import Dialect
from labtree.ros.messages import to_message
from labtree.ros.node import Outlet


class Publisher:
    """From `Ros.publisher`. It lasts until the device closes."""

    def __init__(self, outlet: Outlet, dialect: Dialect, message_class: Any) -> None:
        self._outlet = outlet
        self._dialect = dialect
        self._message_class = message_class

    @property
    def subscribers(self) -> int:
        """How many are connected now."""
        return self._outlet.count_subscribers()

    def publish(self, message: Mapping[str, Any] | None = None) -> None:
        """Does not wait. It works from any thread, and after an emergency stop, so that a driver can stop."""
        self._outlet.publish(to_message(self._dialect, self._message_class, message))


class Subscription:
    """From `Ros.subscribe`. It lasts until it or the device is closed."""

    def __init__(self, *closers: Callable[[], None]) -> None:
        self._closers = list(closers)

    def close(self) -> None:
        """The callback is not called again."""
        while self._closers:
            self._closers.pop()()
