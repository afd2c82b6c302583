"""The devices and leaves of tree.yaml. A leaf does one thing and fails with a code; the tree recovers."""

import asyncio
import random
from abc import ABC, abstractmethod
from typing import Annotated, Literal

from labtree import Context, Device, Failure, Range, action, condition

Place = Literal["home", "tray", "rack"]


class Arm(Device, ABC):
    """What the leaves need. A real driver is another subclass."""

    is_door_closed: bool

    @abstractmethod
    async def move_to(self, place: Place) -> None: ...

    @abstractmethod
    async def stop(self) -> None:
        """Returns once the arm is at rest."""

    @abstractmethod
    async def close_jaws(self) -> bool:
        """Whether they hold something."""

    @abstractmethod
    async def open_jaws(self) -> None: ...


class SimulatedArm(Arm):
    simulated = True

    def __init__(self, context: Context, slips: Annotated[float, Range(0, 1)] = 0.25) -> None:
        self.is_door_closed = True
        self._random = random.Random(context.seed)
        self._slips = slips
        self._place: Place | None = "home"
        self._holds_tube = False
        self._racked = self._dropped = 0

    async def move_to(self, place: Place) -> None:
        self._place = None
        await asyncio.sleep(2)
        self._place = place

    async def stop(self) -> None:
        await asyncio.sleep(0.1)

    async def close_jaws(self) -> bool:
        await asyncio.sleep(0.5)
        self._holds_tube = self._place == "tray" and self._random.random() >= self._slips
        return self._holds_tube

    async def open_jaws(self) -> None:
        await asyncio.sleep(0.5)
        if self._holds_tube:
            self._racked += self._place == "rack"
            self._dropped += self._place not in ("rack", "tray")
        self._holds_tube = False

    def metrics(self) -> dict[str, float]:
        return {"racked": self._racked, "violations": self._dropped}


@action(fails=[])
async def move(arm: Arm, to: Place) -> None:
    """Move the arm to a named place."""
    try:
        await arm.move_to(to)
    except asyncio.CancelledError:  # a halt: nothing else starts until the arm is at rest
        await arm.stop()
        raise


@action(fails=[])
async def park(arm: Arm) -> None:
    """Take the arm home."""
    await move(arm, "home")


@action(fails=["SLIPPED"])
async def grip(arm: Arm) -> None:
    """Close the jaws on a tube."""
    if not await arm.close_jaws():
        raise Failure("SLIPPED", "the jaws closed on nothing")


@action(fails=[])
async def release(arm: Arm) -> None:
    """Open the jaws."""
    await arm.open_jaws()


@condition(code="DOOR_OPEN")
def door_closed(arm: Arm) -> bool:
    """Whether the enclosure is shut."""
    return arm.is_door_closed
