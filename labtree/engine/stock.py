"""Stock py_trees behaviours as leaves."""

from __future__ import annotations

import asyncio
from typing import Any

from py_trees.behaviour import Behaviour

from labtree.engine.node import FAILURE, INVALID, RUNNING, SUCCESS
from labtree.engine.waiting_actions import AsyncAction
from labtree.failure import Failure


class StockAction(AsyncAction):
    """With fixed arguments, one instance serves the whole run. Otherwise each call makes its own."""

    _kept: Behaviour | None = None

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
        return behaviour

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
