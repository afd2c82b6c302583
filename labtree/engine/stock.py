"""Stock py_trees behaviours as leaves."""

from __future__ import annotations

import asyncio
from typing import Any

from py_trees.behaviour import Behaviour
from py_trees.decorators import Timeout
from py_trees.timers import Timer

from labtree.engine.node import FAILURE, INVALID, RUNNING, SUCCESS
from labtree.engine.waiting_actions import AsyncAction
from labtree.events import Log
from labtree.failure import Failure


class StockAction(AsyncAction):
    """With fixed arguments, one instance serves the whole run. Otherwise each call makes its own."""

    _kept: Behaviour | None = None
    _has_warned = False

    def set_up(self) -> None:
        """Before the tree starts, as py_trees would."""
        params = self.runtime.workflow.params
        if all(cell.scope is None and cell.name in params for cell in self.cells_read()):
            self._kept = self._make({**self.supplied, **self.named_devices(), **self.arguments()})

    def shut_down(self) -> None:
        kept, self._kept = self._kept, None
        if kept is not None:
            _shut_down(kept)

    async def call(self, arguments: dict[str, Any]) -> None:
        behaviour = self._kept or self._make(arguments)
        try:
            await self._tick(behaviour)
        finally:
            if behaviour is not self._kept:
                _shut_down(behaviour)

    def _make(self, arguments: dict[str, Any]) -> Behaviour:
        leaf = self.spec.leaf
        named = {"name": self.entry.label} if "name" in leaf.signature.arguments else {}
        behaviour: Behaviour = leaf.function(**(named | arguments))
        for_setup: dict[str, Any] = {}
        for device in self.runtime.devices.by_name.values():
            for_setup |= device.behaviour_setup()
        for each in behaviour.iterate():
            each.setup(**for_setup)
            if isinstance(each, Timer | Timeout) and self.runtime.workflow.is_virtual:
                self._warn_of_wall_time(each)
        return behaviour

    def _warn_of_wall_time(self, timer: Behaviour) -> None:
        if not self._has_warned:
            self._has_warned = True
            text = (
                f"py_trees' {type(timer).__name__} counts real seconds, so this run's times will not repeat. "
                "Use `wait` or `timeout`, or --clock wall."
            )
            self.stream.emit(Log(self.stream.now(), self.entry.path, text, is_warning=True))

    async def _tick(self, behaviour: Behaviour) -> None:
        try:
            behaviour.tick_once()
            while behaviour.status is RUNNING:
                await asyncio.sleep(self.runtime.workflow.poll)
                behaviour.tick_once()
        except BaseException:  # py_trees itself skips `terminate` after an exception
            behaviour.stop(INVALID)
            raise
        if behaviour.status is FAILURE:
            raise Failure("FAILED", behaviour.feedback_message or f"{behaviour.name} returned FAILURE")
        if behaviour.status is not SUCCESS:
            raise TypeError(f"{self.entry.calls}.update() must return RUNNING, SUCCESS or FAILURE")


def _shut_down(behaviour: Behaviour) -> None:
    for each in behaviour.iterate():
        each.shutdown()
