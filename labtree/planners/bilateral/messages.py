"""What the two sides tell each other. Each message stands alone, so any may be lost."""

from __future__ import annotations

from typing import NamedTuple

from labtree.planners.bilateral.vectors import Vector


class Wish(NamedTuple):
    """What one hand asks of its tool."""

    travel: Vector
    """Of the tip, since engaging."""
    velocity: Vector
    roll: float
    """Since engaging."""
    grip: float | None
    """From 0, closed, to 1. None while clutched."""


class Feedback(NamedTuple):
    """What became of it."""

    travel: Vector
    force: Vector
    """Of the tissue on the tool."""


class Message(NamedTuple):
    sent: float
    engagement: int
    """Counts engagements. Travel from an earlier one would make a tool jump."""
    given: float
    asks: bool
    wishes: tuple[Wish, ...] = ()
    feedback: tuple[Feedback, ...] = ()
