"""What the networks learn from, whether it was simulated or recorded."""

from __future__ import annotations

from typing import NamedTuple

from labtree.perception.drilling.force import Rows
from labtree.perception.drilling.image import Circle, Pixels
from labtree.planners.drilling.ring import Floats


class Picture(NamedTuple):
    image: Pixels
    """From `squared`."""
    circle: Circle
    maps: Pixels
    """The first of the `LAYERS`, as many as are labelled, over the whole image and from 0 to 255."""
    levels: Floats
    """The truth at the 32 points, anticlockwise from the right; NaN where the drill hides it."""


class Recording(NamedTuple):
    """One trial, with a row and a level for each point that the burr passed."""

    rows: Rows
    levels: Rows
