"""Names a leaf or device that blocks the event loop, since no guard, timeout or halt works meanwhile."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import CodeType, FrameType
from typing import TYPE_CHECKING

from labtree import events
from labtree.language.workflow import Workflow

if TYPE_CHECKING:
    from labtree.engine.runtime import Runtime

_PERIOD = 0.1
_TOO_LONG = 0.15


@contextmanager
def watching_the_loop(runtime: Runtime) -> Iterator[None]:
    """On the virtual clock it does nothing: time stands still there while code runs."""
    if runtime.workflow.is_virtual:
        yield
        return
    watchdog = _Watchdog(runtime)
    watchdog.start()
    try:
        yield
    finally:
        watchdog.is_over.set()
        watchdog.answered.set()
        watchdog.join()


class _Watchdog(threading.Thread):
    def __init__(self, runtime: Runtime) -> None:
        super().__init__(name="labtree watchdog", daemon=True)
        self.is_over, self.answered = threading.Event(), threading.Event()
        self._runtime = runtime
        self._loop_thread = threading.get_ident()
        self._owners = _owners_of_code(runtime.workflow)
        self._warned: set[str] = set()

    def run(self) -> None:
        while not self.is_over.wait(_PERIOD):
            if before := self._culprit():
                self.answered.clear()
                with suppress(RuntimeError):
                    self._runtime.scheduler.loop.call_soon_threadsafe(self.answered.set)
                if not self.answered.wait(_TOO_LONG) and self._culprit() == before:
                    self._warn(before[0])

    def _culprit(self) -> tuple[str, FrameType] | None:
        """The outermost leaf or device whose code the loop's thread is in."""
        frame, found = sys._current_frames().get(self._loop_thread), None
        while frame is not None:
            if owner := self._owners.get(frame.f_code):
                found = owner, frame
            frame = frame.f_back
        return found

    def _warn(self, owner: str) -> None:
        if owner not in self._warned:
            self._warned.add(owner)
            text = (
                f"{owner} is blocking the event loop, and no guard, timeout or halt works until it returns. "
                "Await instead, or use @action(blocking=True) or asyncio.to_thread."
            )
            self._runtime.stream.emit(events.Log(self._runtime.stream.now(), "", text, is_warning=True))


def _owners_of_code(workflow: Workflow) -> dict[CodeType, str]:
    owners: dict[CodeType, str] = {}
    for name, device in workflow.rig.devices.items():
        owners |= dict.fromkeys(_methods(device.driver), f"the device {name}")
    for name, leaf in workflow.leaves.items():
        owners |= dict.fromkeys([*_code_of(leaf.function), *_methods(leaf.function)], f"the leaf {name}")
    return owners


def _code_of(function: object) -> list[CodeType]:
    code = getattr(getattr(function, "__wrapped__", function), "__code__", None)
    return [code] if isinstance(code, CodeType) else []


def _methods(kind: object) -> list[CodeType]:
    own = [base for base in getattr(kind, "__mro__", ()) if base.__module__ != "py_trees.behaviour"]
    return [code for base in own for member in vars(base).values() for code in _code_of(member)]
