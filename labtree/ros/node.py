"""What labtree needs of a ROS node. Each version implements it, on threads of its own."""

from __future__ import annotations

import enum
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Literal, NamedTuple

from labtree.ros.dialect import Interface

Qos = Literal["reliable", "best_effort", "latched"]


class RosUnavailable(ImportError):
    """Its message is for the user, and says what to install or start."""


class Status(enum.Enum):
    """How a goal or a call ended. The two versions number these differently."""

    SUCCEEDED = enum.auto()
    ABORTED = enum.auto()
    CANCELLED = enum.auto()
    REJECTED = enum.auto()
    LOST = enum.auto()


class Ending(NamedTuple):
    status: Status
    reply: Any = None
    text: str = ""


class Outlet(NamedTuple):
    publish: Callable[[Any], None]
    count_subscribers: Callable[[], int]


class Exchange:
    """A goal or a call on its way. ROS's threads report to it, and `on_news` passes that on."""

    def __init__(self, on_news: Callable[[], None], on_feedback: Callable[[Any], None]) -> None:
        self.is_acknowledged = False
        self.ending: Ending | None = None
        self.on_feedback = on_feedback
        self._on_news = on_news
        self.cancel: Callable[[], None] = lambda: None
        """Set by the client. It never blocks, and also holds for a goal that is accepted later."""
        self.is_lost: Callable[[], bool] = lambda: False
        """Set by the client: whether the server that got the request is gone."""

    def end(self, status: Status, reply: Any = None, text: str = "") -> None:
        if self.ending is None:
            self.ending = Ending(status, reply, text)
            self._on_news()


class Client(ABC):
    """Of one service or action."""

    @abstractmethod
    def is_ready(self) -> bool:
        """May block."""

    @abstractmethod
    def send(self, request: Any, exchange: Exchange) -> None:
        """Never blocks."""


class IncomingGoal(ABC):
    """A goal that another node has sent. No method blocks."""

    def __init__(self, request: Any) -> None:
        self.request = request
        self.accepted: Future[None] = Future()
        """Done once the sender has been told."""
        self.cancel_requested: Future[None] = Future()

    def request_cancel(self) -> None:
        if not self.cancel_requested.done():
            self.cancel_requested.set_result(None)

    @abstractmethod
    def accept(self) -> None: ...

    @abstractmethod
    def send_feedback(self, feedback: Any) -> None: ...

    @abstractmethod
    def end(self, ending: Ending) -> None:
        """REJECTED comes in place of `accept`, the others after it."""


class Node(ABC):
    """Its methods may block, as ROS 1 asks its master. Callbacks come on ROS's threads and must be quick."""

    name: str
    native: Any = None
    """The rclpy node. rospy has no such object."""

    @abstractmethod
    def advertise(self, topic: str, message_class: Any, qos: Qos, depth: int) -> Outlet: ...

    @abstractmethod
    def subscribe(
        self, topic: str, message_class: Any, qos: Qos, depth: int, callback: Callable[[Any], None]
    ) -> Callable[[], None]:
        """Returns what ends the subscription without blocking."""

    @abstractmethod
    def service_client(self, name: str, interface: Interface) -> Client: ...

    @abstractmethod
    def action_client(self, name: str, interface: Interface, silence: float) -> Client:
        """A server that sends a heartbeat is lost after `silence` seconds without one."""

    @abstractmethod
    def offer_service(
        self, name: str, interface: Interface, answer: Callable[[Any], Future[Any]]
    ) -> None: ...

    @abstractmethod
    def offer_action(
        self, name: str, interface: Interface, on_goal: Callable[[IncomingGoal], None]
    ) -> None: ...

    @abstractmethod
    def close(self) -> None:
        """Gives what was last sent a moment to arrive, then withdraws all that this node made."""
