"""The puppet's driver, joined to the simulated puppet without a port."""

from __future__ import annotations

import asyncio
from contextlib import ExitStack, suppress
from pathlib import Path

from labtree import Context, Duration, Failure
from labtree.drivers.puppet import Puppet
from labtree.drivers.puppet.settings import Settings
from labtree.sim.teleop.body import PuppetBody
from labtree.sim.teleop.build import tuned_settings

_UNPLUGGED = "the puppet's cable is unplugged"


class SimPuppet(Puppet):
    """Without a `config` file it has settings that suit the simulated puppet, and saves none."""

    simulated = True

    def __init__(
        self,
        context: Context,
        body: PuppetBody,
        side: str = "R",
        config: Path | None = None,
        stale_after: Duration = 0.3,
    ) -> None:
        super().__init__(context, side, config, stale_after)
        self._body = body
        self._attachment = ExitStack()

    def _first_settings(self) -> Settings:
        return tuned_settings()

    async def _attach(self) -> None:
        if not self._body.is_plugged_in:
            raise Failure("CONNECTION_LOST", _UNPLUGGED)
        self._body.to_host = self._receive
        self._attachment.enter_context(self._body.on_cable.calling(self._lose))

    async def _detach(self) -> None:
        await asyncio.sleep(0)  # what was sent arrives
        self._body.to_host = None
        self._attachment.close()

    def _send(self, frame: bytes) -> None:
        if self._body.to_host:
            with suppress(RuntimeError):  # an emergency stop may come after the loop has closed
                self._loop.call_soon_threadsafe(self._body.receive, frame)

    def _lose(self, is_plugged_in: bool) -> None:
        self._body.to_host = None
        self._fail(Failure("CONNECTION_LOST", _UNPLUGGED))
