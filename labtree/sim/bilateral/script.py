"""What the scripted operator does."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

from labtree import Duration, Range
from labtree.planners.bilateral.vectors import Vector


@dataclass(frozen=True)
class Stroke:
    """The operator aims the tips at these points of the world. What is left out stays as it is."""

    time: Duration
    left: Vector | None = None
    right: Vector | None = None
    roll: float | None = None
    grip: Annotated[float, Range(0, 1)] | None = None
    clutch: Vector | None = None
    """Instead, both hands move by this much with the clutch pressed."""


LEFT, RIGHT = (-0.02, -0.015, 0.004), (0.02, -0.015, 0.004)
"""Where the tips start. The tissue is at z = 0."""

SESSION = (
    # Stiff contact comes first: energy put in earlier could hide energy that it generates.
    Stroke(1.0, (-0.02, -0.015, -0.004), (0.02, -0.015, -0.004)),
    Stroke(4.0),
    # Free space
    Stroke(1.5, (-0.015, -0.02, 0.028), (0.018, -0.02, 0.028), roll=1.0, grip=0.1),
    Stroke(0.5, clutch=(0.0, 0.0, -0.02)),
    Stroke(1.0, (-0.02, -0.005, 0.02), (0.025, -0.015, 0.03), roll=0.0, grip=0.8),
    # The wall: into a forbidden region, and then into each other
    Stroke(1.3, right=(0.055, -0.015, 0.03)),
    Stroke(1.7, (0.012, -0.015, 0.025), (0.008, -0.015, 0.025)),
    Stroke(1.2, (-0.015, -0.015, 0.025), (0.02, -0.015, 0.025)),
    Stroke(0.5),
)
