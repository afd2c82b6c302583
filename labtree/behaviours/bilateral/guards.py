"""What must hold for teleoperation to go on."""

from __future__ import annotations

from typing import Annotated

from labtree import Duration, Failure, Range, condition
from labtree.behaviours.bilateral.teleoperator import Teleoperator
from labtree.behaviours.bilateral.theatre import Theatre

Gap = Annotated[float, Range(0, 0.01)]

_UNKNOWN = ("POSE_STALE", "BASE_MOVED")
_CLOSING = 0.0005


@condition(code="LINK_LOST", fails=[])
def link_is_alive(teleop: Teleoperator) -> bool:
    """Whether messages keep coming both ways. They also stop if the control loop does."""
    return not teleop.link_is_silent


@condition(code="LINK_LATE", fails=[])
def link_is_prompt(teleop: Teleoperator) -> bool:
    """Whether the latest messages took no more than `max_delay`."""
    return not teleop.link_is_late


@condition(code="POSE_STALE", fails=[])
def poses_are_fresh(teleop: Teleoperator) -> bool:
    """Whether the masters, the four tools and the contact sensor all report."""
    try:
        teleop.readings()
    except Failure:
        return False
    return not teleop.theatre.stale_tools()


@condition(code="BASE_MOVED", fails=[])
def bases_are_unmoved(theatre: Theatre) -> bool:
    """Whether each positioning arm stands as it did when its base was calibrated."""
    return not theatre.moved_bases()


@condition(code="TANK_EMPTY", fails=[])
def tanks_have_energy(teleop: Teleoperator, patience: Duration = 0.0) -> bool:
    """False once a tank has been empty for `patience`. Always true with the tanks switched off."""
    return teleop.theatre.now() - teleop.empty_since < patience


@condition(code="TOO_CLOSE", fails=_UNKNOWN)
def tools_are_clear(theatre: Theatre, gap: Gap) -> bool:
    """Whether both assistant tools are more than `gap` metres from other tools and forbidden regions."""
    return min(theatre.survey().distances[:2]) > gap


@condition(code="COLLISION_IMMINENT", fails=_UNKNOWN)
def no_collision_is_imminent(teleop: Teleoperator, gap: Gap) -> bool:
    """Like `tools_are_clear`, but a tool that was engaged within `gap` may stay, if it gets no closer."""
    gaps = zip(teleop.theatre.survey().gaps, teleop.widest_gaps, strict=True)
    return all(now >= min(gap, widest - _CLOSING) for now, widest in gaps)


@condition(fails=[])
def operator_has_finished(teleop: Teleoperator) -> bool:
    """Whether the operator has asked to end the session, at the console or in the panel."""
    return teleop.is_finished
