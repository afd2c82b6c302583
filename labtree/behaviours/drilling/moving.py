"""Taking the burr out of the groove and back. It travels sideways only above the start point."""

from __future__ import annotations

import numpy as np

from labtree import Failure, action
from labtree.behaviours.drilling.window import Window
from labtree.drivers.drilling.interfaces import DRILL_FAULTS, FORCE_FAULTS, Drill, ForceSensor, Pose, Spindle

TRAVEL, CREEP = 8000.0, 400.0  # µm/s
STAGES = (600.0, 500.0, 400.0, 300.0, 200.0, 100.0)  # µm above the groove's floor. It creeps from the first
CLEARANCE = 10.0  # µm above it, where the control loop takes over


@action(fails=DRILL_FAULTS)
async def lift_drill(window: Window, drill: Drill) -> None:
    """Raise the burr straight up to the height of the start point, unless it is higher."""
    await _rise(drill, window.progress.start.z)


@action(fails=DRILL_FAULTS)
async def move_aside(window: Window, drill: Drill) -> None:
    """Take the drill up, and then to where the camera sees the whole circle."""
    centre = window.progress.path.centre
    aside = Pose(*(middle + offset for middle, offset in zip(centre, window.aside, strict=True)))
    await _rise(drill, aside.z)
    await drill.move_to(aside, TRAVEL)


@action(fails=["NOT_READY", "TOO_MUCH_FORCE", *DRILL_FAULTS, *FORCE_FAULTS])
async def enter_groove(
    window: Window, drill: Drill, spindle: Spindle, sensor: ForceSensor, newtons: float | None = None
) -> None:
    """Bring the turning burr back to where it left the path, from above. It may meet up to `newtons`."""
    if not spindle.is_on:
        raise Failure("NOT_READY", "the spindle is not running")
    progress = window.progress
    x, y, z = progress.pose
    z = max(z, progress.path.height_at(progress.phase)) + CLEARANCE
    await _rise(drill, progress.start.z)
    await drill.move_to(Pose(x, y, drill.pose.z), TRAVEL)
    for height in (height for height in STAGES if z + height < drill.pose.z):
        began = window.clock()
        await drill.move_to(Pose(x, y, z + height), TRAVEL if height == STAGES[0] else CREEP)
        if newtons is not None and not np.all(np.linalg.norm(sensor.since(began).forces, axis=1) < newtons):
            raise Failure("TOO_MUCH_FORCE", f"the burr met something {height:g} µm above the groove's floor")
    await drill.move_to(Pose(x, y, z), CREEP)
    progress.pose = Pose(x, y, z - CLEARANCE)
    progress.entered_at = window.clock()


async def _rise(drill: Drill, height: float) -> None:
    await drill.stop()  # which also makes its pose fresh
    if drill.pose.z < height:
        await drill.move_to(drill.pose._replace(z=height), TRAVEL)
