"""The turntable and its slot statuses."""

from __future__ import annotations

from labtree import action, condition
from labtree.behaviours.mosquito.ledger import Ledger, Station, Status
from labtree.drivers.turntable import TURNTABLE_FAULTS, Turntable


@action(fails=TURNTABLE_FAULTS)
async def home_table(turntable: Turntable, ledger: Ledger) -> None:
    """Find the table's reference, and go to the slot that is due at the dissector. All tools must be up."""
    await turntable.home()
    await turntable.turn_to(ledger.slot_at("dissector"))


@action(fails=TURNTABLE_FAULTS)
async def turn_table(turntable: Turntable, ledger: Ledger) -> None:
    """Turn by one slot. All tools must be up. After a failure, a second call completes the same turn."""
    await turntable.turn_to(ledger.next_slot)
    ledger.turned()


@action(fails=[])
def open_record(ledger: Ledger) -> int:
    """Start the record of the mosquito at the dissector, and return its number."""
    return ledger.open_record()


@action(fails=[])
def mark_slot(ledger: Ledger, at: Station, status: Status) -> None:
    """Set the status of the slot at a station."""
    ledger.mark(at, status)


@condition(fails=[])
def slot_is(ledger: Ledger, at: Station, status: Status) -> bool:
    """Whether the slot at a station has this status."""
    return ledger.status_at(at) == status


@condition(fails=[])
def table_is_drained(ledger: Ledger) -> bool:
    """Whether every mosquito that was started has passed the slot cleaner."""
    return ledger.drained
