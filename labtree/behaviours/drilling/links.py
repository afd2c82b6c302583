"""Restoring broken links. Each leaf tries once, and leaves a sound link alone."""

from __future__ import annotations

from labtree import action
from labtree.drivers.drilling.interfaces import (
    DRILL_FAULTS,
    FORCE_FAULTS,
    SIGHT_FAULTS,
    Air,
    Drill,
    ForceSensor,
    Sight,
    Spindle,
)


@action(fails=DRILL_FAULTS)
async def reconnect_drill(drill: Drill, spindle: Spindle, air: Air) -> None:
    """Restore the links to the drill, the spindle and the air, and bring the drill to rest."""
    for device in (drill, spindle, air):
        await device.reconnect()


@action(fails=SIGHT_FAULTS)
async def reconnect_camera(sight: Sight) -> None:
    """Restore the link to the camera."""
    await sight.reconnect()


@action(fails=FORCE_FAULTS)
async def reconnect_force(sensor: ForceSensor) -> None:
    """Restore the link to the force sensor, which keeps its zero."""
    await sensor.reconnect()
