"""Crossings between ROS's threads and the run's event loop."""

from __future__ import annotations

import asyncio
import contextlib
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Generic, TypeVar

Item = TypeVar("Item")


def settle(future: Future[Item], function: Callable[..., Item], *arguments: Any) -> None:
    """Call `function` and put its outcome in `future`, unless that was cancelled first."""
    if future.set_running_or_notify_cancel():
        try:
            future.set_result(function(*arguments))
        except BaseException as error:
            future.set_exception(error)


def in_background(function: Callable[..., Item], *arguments: Any) -> Future[Item]:
    """On a daemon thread: a call to a frozen peer must not keep the process from ending."""
    future: Future[Item] = Future()
    threading.Thread(target=settle, args=(future, function, *arguments), name="ros", daemon=True).start()
    return future


async def off_loop(function: Callable[..., Item], *arguments: Any) -> Item:
    return await asyncio.wrap_future(in_background(function, *arguments))


def call_on(loop: asyncio.AbstractEventLoop, function: Callable[..., object], *arguments: Any) -> None:
    """From any thread. ROS may still deliver after the run's loop has closed."""
    with contextlib.suppress(RuntimeError):
        loop.call_soon_threadsafe(function, *arguments)


class Inbox(Generic[Item]):
    """Hands items from any thread to `receive` on the loop. A flood costs the oldest, never memory."""

    def __init__(self, receive: Callable[[Item], object], depth: int) -> None:
        self._loop = asyncio.get_running_loop()
        self._receive: Callable[[Item], object] | None = receive
        self._items: deque[Item] = deque(maxlen=depth)
        self._is_due = False

    def put(self, item: Item) -> None:
        self._items.append(item)
        if not self._is_due:
            self._is_due = True
            call_on(self._loop, self.deliver)

    def deliver(self) -> None:
        self._is_due = False
        for _ in range(len(self._items)):
            item = self._items.popleft()
            if self._receive is not None:
                self._receive(item)

    def close(self) -> None:
        self._receive = None
