"""What the controller believes about each slot and each mosquito."""

from __future__ import annotations

import asyncio
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, get_args

from labtree import Context, Device
from labtree.drivers.turntable import Turntable

Station = Literal["dissector", "extractor", "slot_cleaner"]

# In the order of the paper's numbers, 0 to 9.
Status = Literal[
    "OK",
    "UNKNOWN",
    "EMPTY",
    "FAILED_APPROACH",
    "FAILED_PICK",
    "FAILED_PLACE",
    "FAILED_DECAPITATE",
    "FAILED_SQUEEZE",
    "FAILED_EXTRACT",
    "FAILED_CLEAN",
]
STATUSES: tuple[Status, ...] = get_args(Status)


@dataclass
class Record:
    mosquito: int
    turn: int
    slot: int
    started: float
    status: Status = "UNKNOWN"
    tries: dict[str, int] = field(default_factory=dict)


class Ledger(Device):
    """The slot statuses, and a record of each mosquito until it has passed the slot cleaner.

    `extractor` and `slot_cleaner` say how many turns a slot takes from the dissector to that station.
    """

    simulated = True  # it touches no hardware, on any rig
    panel = Path(__file__).with_name("panel.js")

    def __init__(self, context: Context, turntable: Turntable, extractor: int, slot_cleaner: int) -> None:
        if not 0 < extractor < slot_cleaner < turntable.slots:
            raise ValueError(
                f"a slot meets the extractor and then the cleaner, so 0 < extractor ({extractor}) "
                f"< slot_cleaner ({slot_cleaner}) < {turntable.slots} must hold"
            )
        self._context = context
        self._offsets: dict[Station, int] = {
            "dissector": 0,
            "extractor": extractor,
            "slot_cleaner": slot_cleaner,
        }
        self._statuses = [STATUSES.index("UNKNOWN")] * turntable.slots
        self._records: dict[int, Record] = {}
        self._turn = self._started = self._finished = self._ok = 0
        self._opened_at = 0.0

    async def open(self) -> None:
        self._opened_at = asyncio.get_running_loop().time()
        self._publish_table()

    async def close(self) -> None:
        for slot in list(self._records):
            self._close_record(slot, finished=False)

    @property
    def drained(self) -> bool:
        return not self._records

    @property
    def next_slot(self) -> int:
        """The slot that the next turn brings to the dissector."""
        return (self._turn + 1) % len(self._statuses)

    def slot_at(self, station: Station) -> int:
        return (self._turn - self._offsets[station]) % len(self._statuses)

    def status_at(self, station: Station) -> Status:
        return STATUSES[self._statuses[self.slot_at(station)]]

    def mark(self, station: Station, status: Status) -> None:
        slot = self.slot_at(station)
        self._statuses[slot] = STATUSES.index(status)
        # The cleaner's verdict is about the slot: the mosquito's fate was settled before.
        if station != "slot_cleaner" and slot in self._records:
            self._records[slot].status = status
        self._publish_table()

    def open_record(self) -> int:
        """Start on the mosquito at the dissector. Returns its number, from 1."""
        slot = self.slot_at("dissector")
        if slot not in self._records:
            self._started += 1
            self._records[slot] = Record(self._started, self._turn, slot, self._elapsed())
            self.mark("dissector", "UNKNOWN")
        return self._records[slot].mosquito

    def count_try(self, station: Station, step: str) -> None:
        if record := self._records.get(self.slot_at(station)):
            record.tries[step] = record.tries.get(step, 0) + 1

    def turned(self) -> None:
        leaving = self.slot_at("slot_cleaner")
        if leaving in self._records:
            self._close_record(leaving, finished=True)
        self._turn += 1
        self._publish_table()

    def _elapsed(self) -> float:
        return asyncio.get_running_loop().time() - self._opened_at

    def _close_record(self, slot: int, *, finished: bool) -> None:
        record = self._records.pop(slot)
        if finished:
            self._finished += 1
            self._ok += record.status == "OK"
        cleaned = STATUSES[self._statuses[slot]] == "EMPTY"
        self._context.emit(
            "mosquito", {**vars(record), "ended": self._elapsed(), "finished": finished, "cleaned": cleaned}
        )

    def _publish_table(self) -> None:
        # Always the whole table, so that a reader who joins late or drops events needs no history.
        self._context.emit(
            "table",
            {
                "turn": self._turn,
                "statuses": self._statuses.copy(),
                "stations": {station: self.slot_at(station) for station in self._offsets},
                "started": self._started,
                "finished": self._finished,
                "ok": self._ok,
            },
        )
