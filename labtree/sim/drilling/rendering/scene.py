"""What there is to see at one moment."""

from __future__ import annotations

from typing import NamedTuple

from labtree.planners.drilling.ring import Floats
from labtree.sim.drilling.specimen import Specimen


class Scene(NamedTuple):
    """The arrays have a value for each of the `POINTS`."""

    levels: Floats
    thickness: Floats
    dust: Floats
    glare: Floats
    blood: Floats
    tip: tuple[float, float] | None
    """Of the drill, in µm from the centre; None if it stands aside."""


def scene_of(specimen: Specimen, tip: tuple[float, float] | None) -> Scene:
    shell, surface = specimen.shell, specimen.surface
    return Scene(shell.levels, shell.thickness, surface.dust.copy(), surface.glare, surface.blood, tip)
