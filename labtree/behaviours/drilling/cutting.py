"""The plan, the two loops that run side by side while the burr cuts, and the stop rules."""

from __future__ import annotations

import math
from typing import Annotated, Any

import numpy as np

from labtree import Duration, Failure, Range, action, condition
from labtree.behaviours.drilling.progress import Progress, Step
from labtree.behaviours.drilling.window import Share, Window
from labtree.drivers.drilling.interfaces import (
    DRILL_FAULTS,
    FORCE_FAULTS,
    SIGHT_FAULTS,
    Drill,
    ForceSensor,
    Sight,
    Spindle,
    Touch,
)
from labtree.drivers.pacing import Pacing
from labtree.perception.drilling.fusion import Fusion
from labtree.perception.drilling.readings import force_accuracy
from labtree.planners.drilling.ring import Floats
from labtree.planners.drilling.stopping import has_bridge, is_mostly_cut

LATE_SAMPLES = 0.25
"""Seconds by which a force sample may be older than the step that it is used for."""
OFF_PATH = 200.0  # µm
LARGEST_BITE = 150.0  # µm in one pass, which is half of a skull
BESIDE = 1000.0  # µm from the circle, at least, to where the drill stands aside
TURNS_UNSEEN = 2.0


@action(fails=[])
def is_rehearsal(window: Window, drill: Drill) -> bool:
    """Give true if no real drill will move, so that a question may go unanswered."""
    return drill.simulated or window.rehearsal


@action(fails=["BAD_SETTING"])
def plan_circle(
    window: Window,
    drill: Drill,
    touch: Touch,
    radius: Annotated[float, Range(500, 20_000)] = 4000,
    force: bool = True,
) -> None:
    """Begin a level circle, whose centre is `radius` µm from the burr toward −x.

    It has 320 points with `force`, and 32 without.
    """
    if window.radius not in (None, radius):
        raise Failure("BAD_SETTING", f"this rig cuts only a radius of {window.radius:g} µm")
    if math.hypot(*window.aside[:2]) < radius + BESIDE:
        raise Failure("BAD_SETTING", f"the window's `aside` must be {BESIDE:g} µm or more outside the circle")
    window.planned = Progress(drill.pose, radius, Fusion(force_accuracy(touch.kind) if force else None))
    window.show()


@action(fails=SIGHT_FAULTS)
async def look(window: Window, sight: Sight, spoiled: Share = 1.0) -> None:
    """Read one image into the completion levels, but no point with more glare or blood than `spoiled`."""
    await _look(window, sight, spoiled)


@action(fails=SIGHT_FAULTS)
async def watch(window: Window, sight: Sight, spoiled: Share = 1.0) -> None:
    """`look` again and again, until halted."""
    while True:
        await _look(window, sight, spoiled)


@action(fails=SIGHT_FAULTS)
def take_as_clean(window: Window, at_most: Share = 0.5) -> None:
    """Take the last image's dust as zero. A white groove looks a little dusty however long the air blows."""
    progress = window.progress
    if progress.soiling.dust > at_most:
        raise Failure("CAMERA_FAILED", "the dust does not blow away. Check the air")
    progress.clean_dust = progress.soiling.dust


async def _look(window: Window, sight: Sight, spoiled: float) -> None:
    seen = await sight.look()
    if not _are_shares(seen.levels, seen.dust, seen.glare, seen.blood):
        raise Failure("CAMERA_FAILED", "image recognition gave a value that is not from 0 to 1")
    window.progress.see(seen, window.clock(), spoiled)
    window.updated()


def _are_shares(*readings: Floats) -> bool:
    return bool(np.abs(np.concatenate(readings) - 0.5).max() <= 0.5)  # false for NaN too


def _limit_bite(arguments: dict[str, Any]) -> None:
    """An argument that only the run can tell passes for now."""
    if (bite := arguments.get("feed", 0) * arguments.get("turn", 0)) > LARGEST_BITE:
        raise ValueError(f"feed × turn is {bite:g} µm in one pass, and at most {LARGEST_BITE:g} are allowed")


@action(fails=["BLIND", "NOT_READY", *DRILL_FAULTS, *FORCE_FAULTS], check=_limit_bite)
async def cut(
    window: Window,
    drill: Drill,
    spindle: Spindle,
    sensor: ForceSensor,
    touch: Touch,
    feed: Annotated[float, Range(0.1, LARGEST_BITE)] = 6,
    turn: Annotated[Duration, Range(1, 600)] = 16,
    plane_fit: bool = True,
    force: bool = True,
    pace: Share = 1.0,
    spare: Share | None = None,
    only_below: Share | None = None,
    sceptical: bool = False,
) -> None:
    """The control loop, until halted: circle once a `turn`, and lower each point by up to `feed` µm/s.

    `pace` is the share of `feed` in use. A point whose latest reading is `spare` or more sinks no further.
    With `only_below`, only bridges sink.
    If `sceptical`, a shallow level counts only as far as the force bears it out.
    """
    progress, period = window.progress, drill.period
    try:
        _limit_bite({"feed": feed, "turn": turn})
    except ValueError as error:
        raise Failure("NOT_READY", str(error)) from None
    if np.linalg.norm(np.subtract(drill.pose, progress.pose)) > OFF_PATH:
        raise Failure("NOT_READY", "the burr is not on the path: enter_groove must come first")
    started = began = window.clock()
    step = None
    progress.go_by(force)
    try:
        async for _ in Pacing(period):
            if step:
                progress.took(step)
            if force:
                await _feel(window, sensor, touch, step, began, period)
            step, began = None, window.clock()
            progress.aim(spare, only_below, sceptical)
            window.updated()
            if not spindle.is_on:
                raise Failure("NOT_READY", "the spindle is not running")
            if began - max(progress.felt_at, started if force else -math.inf) > window.blind_after:
                _require_all_in_view(progress)
            if began - max(progress.seen_at, progress.felt_at) <= window.blind_after:
                step = progress.next_step(pace * feed, turn, period, plane_fit)
                await drill.steer(step.poses, period)
            elif began - started > window.blind_after:
                raise Failure("BLIND", f"no image and no force for {window.blind_after:g} s")
    finally:
        progress.fusion.stop_feeling()
        progress.force = 0.0
        await drill.stop()
        window.show()


def _require_all_in_view(progress: Progress) -> None:
    if progress.turns_unseen > TURNS_UNSEEN:
        raise Failure("BLIND", f"part of the circle has been out of view for {TURNS_UNSEEN:g} turns")


async def _feel(
    window: Window, sensor: ForceSensor, touch: Touch, step: Step | None, began: float, period: float
) -> None:
    progress = window.progress
    samples = sensor.since(began - (LATE_SAMPLES if period < LATE_SAMPLES else 0))
    if not len(samples.times):
        return
    squares = np.einsum("ij,ij->i", samples.forces, samples.forces)
    strongest = squares.argmax()  # which is a NaN, if there is one
    if not math.isfinite(squares[strongest]):
        raise Failure("FORCE_FAILED", "a force is no number")
    progress.force = float(squares[strongest]) ** 0.5
    window.show_force(samples.forces[strongest].tolist())
    if step and len(step.points):
        feel = await touch.feel(progress.passage(step, samples, began, period))
        if not _are_shares(feel.under, feel.ahead):
            raise Failure("FORCE_FAILED", "force recognition gave a value that is not from 0 to 1")
        progress.feel(feel, alone=began - progress.seen_at > window.blind_after)
    progress.felt_at = float(samples.times[-1])


@condition(code="NOT_CUT", fails=[])
def mostly_cut(window: Window, share: Share = 0.8, level: Share = 0.85) -> bool:
    """The paper's stop rule: whether this share of the points has reached this level."""
    progress = window.progress
    return is_mostly_cut(np.maximum(progress.levels, progress.fusion.levels), share, level)


@condition(code="BRIDGE", fails=[])
def no_bridges(window: Window, level: Share) -> bool:
    """Whether every millimetre of the circle has reached this level, by its latest readings."""
    return not has_bridge(window.progress.survey.levels, level)


@action(fails=[])
def back_off(window: Window, by: Annotated[float, Range(0, 2000)]) -> None:
    """Raise the path by so many µm where it is untouched, and by less where it is cut. Nothing moves."""
    window.progress.back_off(by)
