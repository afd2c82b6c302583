"""The switches, and the force sensor's zero."""

from __future__ import annotations

from labtree import action
from labtree.drivers.drilling.interfaces import FORCE_FAULTS, SWITCH_FAULTS, Air, ForceSensor, Spindle


@action(fails=FORCE_FAULTS)
async def zero_force(sensor: ForceSensor) -> None:
    """Take the present load as zero. The burr must be clear of the specimen."""
    await sensor.zero()


@action(fails=SWITCH_FAULTS)
async def start_spindle(spindle: Spindle) -> None:
    """Switch the spindle on, and wait until it is up to speed."""
    await spindle.switch(True)


@action(fails=SWITCH_FAULTS)
async def stop_spindle(spindle: Spindle) -> None:
    """Switch the spindle off, and wait until it stands."""
    await spindle.switch(False)


@action(fails=SWITCH_FAULTS)
async def start_air(air: Air) -> None:
    """Open the air jet."""
    await air.switch(True)


@action(fails=SWITCH_FAULTS)
async def stop_air(air: Air) -> None:
    """Shut the air jet."""
    await air.switch(False)
