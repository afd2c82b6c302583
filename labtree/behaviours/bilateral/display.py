"""What people and other programs are told while a session runs."""

from __future__ import annotations

import asyncio
import math
from typing import Any

from labtree import Duration, Failure, action
from labtree.behaviours.bilateral.teleoperator import Teleoperator
from labtree.behaviours.bilateral.theatre import Theatre
from labtree.drivers.bilateral.broadcast import Broadcast
from labtree.drivers.bilateral.contacts import CONTACT_RATE
from labtree.drivers.camera import CAMERA_FAULTS, Frame
from labtree.drivers.pacing import Pacing
from labtree.perception.bilateral.overlay import draw_overlay, jpeg, zone
from labtree.planners.bilateral.contact import contact_force
from labtree.planners.bilateral.survey import Survey
from labtree.planners.bilateral.vectors import Vector
from labtree.planners.frames import Pose

_ROUNDS_TO_A_STATUS = 3


@action(fails=[])
async def report_status(teleop: Teleoperator, broadcast: Broadcast | None = None) -> None:
    """Until halted, give out the contact forces at 60 Hz, and the distances and the tanks at 20 Hz."""
    rounds, stiffness = 0, teleop.settings.tissue.stiffness
    async for _ in Pacing(1 / CONTACT_RATE):
        contacts, forces = teleop.contacts.contacts(), []
        if (
            contacts is not None
            and teleop.theatre.now() - min(c.time for c in contacts) <= teleop.theatre.stale
        ):
            forces = [contact_force(contact, stiffness) for contact in contacts]
            teleop.context.emit("contact", {"contacts": contacts, "forces": forces})
            if broadcast is not None:
                broadcast.forces(forces)
        if rounds % _ROUNDS_TO_A_STATUS == 0:
            survey = _survey(teleop)
            teleop.context.emit("status", _status(teleop, survey, forces))
            if (ecm := teleop.theatre.endoscope.pose()) is not None:
                teleop.context.emit("endoscope", ecm.effector)
            if broadcast is not None and survey is not None:
                broadcast.distances(survey.distances)
        rounds += 1


@action(fails=CAMERA_FAULTS)
async def check_endoscope(teleop: Teleoperator) -> None:
    """Show one pair of images, so that nobody is engaged who cannot see."""
    await _show(teleop)


@action(fails=CAMERA_FAULTS)
async def show_overlay(teleop: Teleoperator, period: Duration = 5.0, live_period: Duration = 0.1) -> None:
    """Until halted, draw the tools on both endoscope images. `live_period` holds once a panel is open."""
    async for _ in Pacing(max(min(period, live_period), 0.01)):
        if teleop.is_watched or teleop.theatre.now() - teleop.shown >= period:
            await _show(teleop)


async def _show(teleop: Teleoperator) -> None:
    theatre = teleop.theatre
    teleop.shown, frames = theatre.now(), await theatre.endoscope.frames()
    left, right = await asyncio.to_thread(_images, theatre, frames, _survey(teleop), theatre.camera_arm())
    teleop.context.emit("overlay", {"left": left, "right": right})


def _images(
    theatre: Theatre, frames: tuple[Frame, Frame], survey: Survey | None, ecm: Pose | None
) -> tuple[bytes, bytes]:
    """Bare, if an overlay could mislead."""
    if survey is not None and ecm is not None:
        tools, thresholds = (survey.capsules, survey.distances), (theatre.collision, theatre.warning)
        try:
            frames = draw_overlay(frames, theatre.calibration.current, ecm, *tools, *thresholds)
        except ValueError as error:
            raise Failure("CAMERA_FAILED", str(error)) from None
    return jpeg(frames[0]), jpeg(frames[1])


def _survey(teleop: Teleoperator) -> Survey | None:
    """No distance is better than one from a stale pose or a moved base."""
    try:
        return teleop.theatre.survey()
    except Failure:
        return None


def _status(teleop: Teleoperator, survey: Survey | None, tip_forces: list[Vector]) -> dict[str, Any]:
    controller, theatre = teleop.controller, teleop.theatre
    return {
        "cue": teleop.cue.name,
        "distances_mm": survey and [1000 * distance for distance in survey.distances],
        "zones": survey and [zone(each, theatre.collision, theatre.warning) for each in survey.distances],
        "tanks_on": controller.tanks,
        "tanks_mj": [1000 * controller.console.tank.level, 1000 * controller.patient.tank.level],
        "hand_forces": [math.hypot(*force) for force in teleop.forces],
        "tip_forces": [math.hypot(*force) for force in tip_forces],
        "delay_ms": None if teleop.link_is_silent else 1000 * teleop.link_delay,
    }
