import asyncio
import enum
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from bus import Bus
from py_trees.behaviour import Behaviour
from py_trees.common import Status

from labtree import Context, Device, Duration, Failure, Range, action, condition


class Tube(enum.Enum):
    THIN = 1
    WIDE = 2


@dataclass
class Spot:
    x: float
    y: float


class Absent(Device):
    pass


class Pump(Device):
    simulated = notifies = True

    def __init__(self, context: Context, bus: Bus, stock: Annotated[int, Range(0, 100)], stroke: Duration):
        self.context, self.bus, self.stock, self.stroke = context, bus, stock, stroke

    async def open(self) -> None:
        self.context.log(f"on the {self.bus.label} bus")

    def metrics(self) -> dict[str, float]:
        return {"stock": self.stock}


class Shelf(Device):
    simulated = True

    def __init__(
        self,
        context: Context,
        note: Path,
        side: Literal["left", "right"],
        tube: Tube,
        spots: list[Spot],
        limits: dict[str, float],
        label: str | None,
        absent: Absent | None = None,
    ):
        self.context = context
        self.options = [note.read_text().strip(), side, tube.name, spots, limits, label, absent]

    async def open(self) -> None:
        self.context.log(str(self.options))


@action(fails=["EMPTY"])
async def dispense(pump: Pump, ml: int = 1) -> int:
    for done in range(ml):
        if not pump.stock:
            raise Failure("EMPTY", f"dry after {done} ml", data={"missing": ml - done})
        await asyncio.sleep(pump.stroke)
        pump.stock -= 1
        pump.changed()
    return pump.stock


@action(fails=[])
async def move(context: Context, to: str) -> None:
    try:
        await asyncio.sleep(10)
    except asyncio.CancelledError:
        await asyncio.sleep(6)  # longer than the default `grace`
        context.log(f"stopped short of {to}")
        raise


@action(fails=[])
def tube_in_use() -> Tube:
    return Tube.WIDE


@condition(code="LOW", fails=[])
def has_stock(pump: Pump, ml: int = 1) -> bool:
    return pump.stock >= ml


class Settle(Behaviour):
    def __init__(self, name: str, ticks: int) -> None:
        super().__init__(name)
        self.ticks = ticks

    def update(self) -> Status:
        self.ticks -= 1
        return Status.RUNNING if self.ticks else Status.SUCCESS
