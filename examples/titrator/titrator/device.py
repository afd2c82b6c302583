"""What the leaves need of a titrator, whether real or simulated. README.md has its commands."""

import asyncio
from abc import ABC, abstractmethod
from pathlib import Path
from typing import NamedTuple

from labtree import Context, Failure
from labtree.drivers.link import LINK_FAULTS, Linked
from labtree.drivers.polling import Polling

FAULTS = ("STALLED", *LINK_FAULTS)
LONGEST_COMMAND = 120.0


class Status(NamedTuple):
    state: str  # busy, or how the last command ended: done, empty, blocked or unstable
    syringe_ml: float
    added_ml: float
    ph: float


class Titrator(Linked, ABC):
    notifies = True
    panel = Path(__file__).with_name("panel.js")

    def __init__(self, context: Context, poll: float) -> None:
        self.skipped: set[int] = set()
        self._context, self._poll = context, poll

    @abstractmethod
    async def request(self, command: str, number: int = 0) -> Status:
        """One exchange. It returns as soon as the titrator has taken the command."""

    async def perform(self, command: str, number: int = 0) -> Status:
        """Returns, or passes a halt on, only once the titrator has said that it is at rest."""
        try:
            return await self._until_at_rest(command, number)
        except asyncio.CancelledError:
            await self._until_at_rest("STOP", 0)
            raise

    async def _until_at_rest(self, command: str, number: int) -> Status:
        await self.request(command, number)
        async for _ in Polling(self._poll, LONGEST_COMMAND):
            status = await self.request("STATUS")
            self._context.emit("status", status._asdict())
            if status.state != "busy":
                return status
        raise Failure("STALLED", f"the titrator has not finished {command}")

    def on_panel(self, command: str, value: object) -> None:
        if command != "skip" or type(value) is not int:
            raise ValueError("the only command is skip, with the number of a sample")
        self.skipped.add(value)
        self.changed()
