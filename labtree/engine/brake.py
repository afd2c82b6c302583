"""Gets an emergency stop to every device, even if the event loop is stuck or one of the devices hangs."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable

_PATIENCE = 0.1  # seconds without progress before another thread takes over the rest


class Brake:
    def __init__(self, devices: Callable[[], list[str]], stop: Callable[[str], None]) -> None:
        """`devices` names those that need stopping, and `stop` must not raise."""
        self._devices, self._stop = devices, stop
        self._pending: deque[str] = deque()
        self._all_reached = threading.Event()
        self._threads: list[threading.Thread] = []

    def pull(self) -> None:
        """From any thread. The loop should now call `apply`; if it does not, another thread will."""
        self._pending.extend(self._devices())
        if self._pending:
            self._start(self._stand_by)

    def apply(self) -> None:
        while True:
            try:
                name = self._pending.popleft()
            except IndexError:
                return
            if not self._pending:
                self._all_reached.set()
            self._stop(name)

    def join(self) -> None:
        for thread in self._threads:
            thread.join(_PATIENCE)

    def _stand_by(self) -> None:
        left = len(self._pending)
        while not self._all_reached.wait(_PATIENCE):
            if len(self._pending) == left:
                self._start(self.apply)
            left = len(self._pending)

    def _start(self, target: Callable[[], None]) -> None:
        thread = threading.Thread(target=target, name="labtree emergency stop", daemon=True)
        thread.start()
        self._threads.append(thread)
