"""An rclpy node that spins on a thread of its own, and a way to get work onto that thread.

rclpy notes a request only after it has sent it, so one sent from another thread may lose its reply.
"""

from __future__ import annotations

import atexit
import threading
import traceback
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from functools import cache, partial
from typing import Any, TypeVar

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.task import Future as RosFuture

from labtree.ros.threads import settle

Item = TypeVar("Item")

_STOP_TIME = 2.0
_starting = threading.Lock()
_spinning: set[Spinner] = set()


class Spinner:
    def __init__(self, name: str) -> None:
        with _starting:
            context = _context()
        self.node = rclpy.create_node(name, context=context, start_parameter_services=False)
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(self.node)
        self._jobs: deque[Callable[[], None]] = deque()  # the executor's own tasks may run out of order
        self._bell = self.node.create_guard_condition(self._do_jobs)
        self._is_open = True
        self._closing = threading.Lock()
        self._thread = threading.Thread(target=self._spin, name=name, daemon=True)
        self._thread.start()
        _spinning.add(self)

    def soon(self, function: Callable[..., Item], *arguments: Any) -> Future[Item]:
        """Has the spinning thread call `function`, after all that was asked before. Never, once closed."""
        future: Future[Item] = Future()
        with self._closing:
            if self._is_open:
                self._jobs.append(partial(settle, future, function, *arguments))
                self._bell.trigger()
            else:
                future.cancel()
        return future

    def awaitable(self, future: Future[Any]) -> Any:
        """`future` in the form that an async callback of this node can await."""
        copy = RosFuture(executor=self._executor)

        def pass_on() -> None:
            try:
                copy.set_result(future.result())
            except Exception as error:
                copy.set_exception(error)

        future.add_done_callback(lambda _: self.soon(pass_on))
        return copy

    def close(self) -> None:
        with self._closing:
            if not self._is_open:
                return
            self._is_open = False
            self._bell.trigger()
        _spinning.discard(self)
        self._thread.join(_STOP_TIME)

    def _do_jobs(self) -> None:
        while self._jobs:
            self._jobs.popleft()()

    def _spin(self) -> None:
        while self._is_open and self.node.context.ok():
            try:
                self._executor.spin_once(timeout_sec=1.0)
            except Exception:  # one bad callback must not leave every other without an answer
                self.node.get_logger().error(traceback.format_exc())
        self._do_jobs()
        self._executor.remove_node(self.node)
        for action in list(self.node.waitables):  # which destroy_node leaves in the graph
            if type(action).__module__.startswith("rclpy.action"):
                action.destroy()
        self.node.destroy_node()
        self._executor.shutdown()


@cache
def _context() -> Any:
    """labtree's own, so that it takes no signals and leaves `rclpy.init` to the user's program."""
    context = rclpy.Context()
    context.init(args=[])
    atexit.register(_shut_down, context)
    return context


def _shut_down(context: Any) -> None:
    for spinner in list(_spinning):
        spinner.close()
    context.try_shutdown()
