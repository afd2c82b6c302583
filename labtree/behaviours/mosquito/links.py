"""Restoring a broken link. Each leaf tries once, and leaves a sound link alone."""

from __future__ import annotations

from labtree import action
from labtree.drivers.link import LINK_FAULTS
from labtree.drivers.stage import Stage
from labtree.drivers.tools import Collector, Cutter, Gripper, GripperCleaner, SlotCleaner, Squeezer
from labtree.drivers.turntable import Turntable


@action(fails=LINK_FAULTS)
async def reconnect_robot(stage: Stage) -> None:
    """Restore the link to the stage, and stop it if it ran on. It then needs `home_robot`."""
    await stage.reconnect()


@action(fails=LINK_FAULTS)
async def reconnect_table(turntable: Turntable) -> None:
    """Restore the link to the table, and stop it if it ran on. It then needs `home_table`."""
    await turntable.reconnect()


@action(fails=LINK_FAULTS)
async def reconnect_tools(
    gripper: Gripper,
    cutter: Cutter,
    squeezer: Squeezer,
    collector: Collector,
    slot_cleaner: SlotCleaner,
    gripper_cleaner: GripperCleaner,
) -> None:
    """Restore the link to each tool. Those that had lost it go to their safe state."""
    for tool in (gripper, cutter, squeezer, collector, slot_cleaner, gripper_cleaner):
        await tool.reconnect()
