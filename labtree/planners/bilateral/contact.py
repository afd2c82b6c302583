"""The force between a tool and the tissue, from the depth of penetration that the endoscope sees."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

from labtree.planners.bilateral.settings import Tissue
from labtree.planners.bilateral.vectors import ZERO, Vector, dot, minus, plus, scaled, unit

_LONGEST_LATENCY = 0.5


class Contact(NamedTuple):
    depth: float
    direction: Vector
    """Out of the tissue, of any length."""
    time: float
    """When it was seen."""


def contact_force(contact: Contact, stiffness: float) -> Vector:
    """The paper's estimate, but zero where that divides by zero or pulls."""
    return scaled(unit(contact.direction), stiffness * max(contact.depth, 0.0))


class Touch:
    """Carries the estimate from one image to the next, by the tip's motion since the image was taken."""

    def __init__(self, tissue: Tissue) -> None:
        self.depth = 0.0
        self.normal = self.force = ZERO
        self._tissue = tissue
        self._path: deque[tuple[float, Vector]] = deque()
        self._contact: Contact | None = None
        self._surface = ZERO

    def follow(self, now: float, tip: Vector, contact: Contact) -> float:
        """Gives an upper bound of the work that the tool did on the tissue since the last call."""
        is_first, before = not self._path, self.force
        step = ZERO if is_first else minus(tip, self._path[-1][1])
        self._path.append((now, tip))
        if contact is not self._contact:
            self._contact = contact
            self.normal = unit(contact.direction) if contact.depth > 0 else ZERO
            self._surface = plus(self._tip_at(contact.time), self.normal, contact.depth)
        while self._path[0][0] < now - _LONGEST_LATENCY:
            self._path.popleft()
        self.depth = max(dot(minus(self._surface, tip), self.normal), 0.0)
        self.force = scaled(self.normal, self._tissue.stiffness * self.depth)
        if before == ZERO:  # a contact is seen late, so all that it holds is owed at once
            work = self._tissue.stiffness * self.depth**2 / 2
        else:
            work = -dot(plus(before, self.force), step) / 2
        return work + self._tissue.margin * abs(work)

    def _tip_at(self, time: float) -> Vector:
        later, later_tip = self._path[-1]
        for earlier, tip in reversed(self._path):
            if earlier <= time < later:
                return plus(tip, minus(later_tip, tip), (time - earlier) / (later - earlier))
            if earlier <= time:
                return tip
            later, later_tip = earlier, tip
        return later_tip
