"""What must hold while the burr cuts."""

from __future__ import annotations

from typing import Annotated

from labtree import Duration, Range, condition
from labtree.behaviours.drilling.window import Share, Window

Positive = Annotated[float, Range(0)]


@condition(code="TOO_MUCH_FORCE", fails=[])
def force_is_below(window: Window, newtons: Positive) -> bool:
    """Whether the force of the last control step was."""
    return window.progress.force < newtons


@condition(code="TOO_DEEP", fails=[])
def depth_is_within(window: Window, groove: Positive, reach: Positive) -> bool:
    """Whether no point has sunk `groove` µm since it read a quarter cut, nor `reach` µm in all."""
    progress = window.progress
    return progress.groove <= groove and progress.start.z - float(progress.path.heights.min()) <= reach


@condition(code="STALE_FORCE", fails=[])
def force_is_fresh(window: Window, within: Duration) -> bool:
    """Whether the last sample is that recent, or the burr has only just come back."""
    return window.clock() - max(window.progress.felt_at, window.progress.entered_at) <= within


@condition(code="NUMB", fails=[])
def force_feels_the_cut(window: Window) -> bool:
    """False if samples come, but tell far too little of a groove that is known to be there."""
    return not window.progress.survey.is_numb


@condition(code="NO_SENSOR", fails=[])
def force_has_felt_a_groove(window: Window) -> bool:
    """Until it has, a dead sensor cannot be told from a burr that is still in the air."""
    return window.progress.survey.has_felt_a_groove


@condition(code="NO_SENSOR", fails=[])
def camera_has_seen_a_groove(window: Window) -> bool:
    """Until it has, a camera that looks past the specimen cannot be told from an uncut one."""
    return window.progress.survey.has_seen_a_groove


@condition(code="STALE_IMAGE", fails=[])
def image_is_fresh(window: Window, within: Duration) -> bool:
    """Whether the last image is that recent, or the burr has only just come back."""
    return window.clock() - max(window.progress.seen_at, window.progress.entered_at) <= within


@condition(code="DUST", fails=[])
def no_dust(window: Window, above: Share = 0.3) -> bool:
    """Whether the last image showed no more than that beyond `take_as_clean`, as a mean over the points."""
    return window.progress.soiling.dust - window.progress.clean_dust <= above


@condition(code="GLARE", fails=[])
def no_glare(window: Window, above: Share = 0.2) -> bool:
    """Whether the last image showed no more at any point."""
    return window.progress.soiling.glare <= above


@condition(code="BLEEDING", fails=[])
def no_blood(window: Window, above: Share = 0.3) -> bool:
    """Whether the last image showed no more at any point."""
    return window.progress.soiling.blood <= above
