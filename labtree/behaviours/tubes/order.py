"""What the robot has been asked to do."""

from __future__ import annotations

from labtree import Device
from labtree.planners.tubes.moves import Grid


class Order(Device):
    """The tree fills it in before anything moves. A simulated table reads it, to bring racks that suit."""

    simulated = True  # it touches no hardware, on any rig

    def __init__(self) -> None:
        self.goal: Grid | None = None
        """For the first rack, or for the second if a type is to be separated."""
        self.is_shown = False
        """Whether the goal is to be read from a rack on the table."""
        self.separate = 0
        """The type to move into a second rack, if any."""
