"""One mosquito: where it lies, what state it is in, and what has been done to it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

from labtree.sim.mosquito.geometry import BLADES_X, NECK_TOLERANCE, SLOTS, Point

STEPS = ("pick", "place", "decapitate", "squeeze", "collect")
NECK_TO_CENTRE = 1_500


@dataclass
class Mosquito:
    turn: int
    """The table's turn that brought it to the dissector, which identifies it."""
    proboscis: Point
    heading: float
    """From the body toward the proboscis, in radians from the `x` axis."""
    reach: float
    """From the point where the proboscis is gripped to the neck."""
    neck_hidden: bool
    slip: float = 0.0
    """How far a bad placement has left the neck behind where the gripper should have brought it."""
    ridden_up: bool = False
    """A cut has pushed the body above the blades, where it stays until it is seated again."""
    gland_out: bool = False
    tries: dict[str, int] = field(default_factory=dict)
    worked: dict[str, int] = field(default_factory=dict)
    """Step -> the try on which it worked."""
    number: int = 0
    """From 1, in the order in which they were met."""

    @property
    def neck(self) -> Point:
        return self._behind_proboscis(self.reach + self.slip)

    @property
    def centre(self) -> Point:
        return self._behind_proboscis(self.reach + self.slip + NECK_TO_CENTRE)

    @property
    def neck_at_blades(self) -> bool:
        return math.dist(self.neck, (BLADES_X, 0)) <= NECK_TOLERANCE

    @property
    def headless(self) -> bool:
        return "decapitate" in self.worked

    def record(self) -> dict[str, Any]:
        return {
            "mosquito": self.number,
            "turn": self.turn,
            "slot": self.turn % SLOTS,
            "tries": dict(self.tries),
            "worked": dict(self.worked),
            "lost_at": next((step for step in STEPS if step not in self.worked), None),
        }

    def _behind_proboscis(self, distance: float) -> Point:
        x, y = self.proboscis
        return x - distance * math.cos(self.heading), y - distance * math.sin(self.heading)
