"""One egg or mouse, with all that the seed decides about it."""

from __future__ import annotations

import numpy as np

from labtree.planners.drilling.ring import POINTS, Floats
from labtree.sim.drilling.errors import Errors
from labtree.sim.drilling.forces import Forces
from labtree.sim.drilling.materials import Material
from labtree.sim.drilling.shell import Contact, Shell
from labtree.sim.drilling.surface import Surface


class Specimen:
    """Each part has random numbers of its own, so with one seed two trees meet the same specimen and luck."""

    def __init__(self, material: Material, *seed: int) -> None:
        shell, surface, forces, errors, self.looks, self.luck = (
            np.random.default_rng([part, *seed]) for part in range(6)
        )
        self.material = material
        self.shell = Shell(material, shell)
        self.surface = Surface(material, surface)
        self.forces = Forces(material, self.shell, self.surface, forces)
        self.errors = Errors(material, self.shell, self.surface, errors)
        self.pressure = np.zeros(POINTS)
        """How the burr pressed on each point when it last passed."""

    def cut(self, poses: Floats) -> Contact:
        contact = self.shell.cut(poses)
        self.pressure[contact.points] = contact.pressure
        return contact
