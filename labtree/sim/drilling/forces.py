"""The force on the specimen, in N."""

from __future__ import annotations

import numpy as np

from labtree.planners.drilling.ring import POINTS, Floats, angles
from labtree.sim.drilling.fields import smooth_field
from labtree.sim.drilling.materials import Material
from labtree.sim.drilling.shell import Contact, Shell
from labtree.sim.drilling.surface import Surface

# In N per µm. What is left under the burr pushes back, the walls beside it drag, and a bite does both.
FLOOR, WALLS, BITE_DOWN, BITE_ALONG = 6e-4, 4e-4, 1.2e-3, 5e-4
MEMBRANE = 0.02
SIDEWAYS = 0.4  # of the drag, from the burr's own rotation

_DRAG_X = -np.sin(angles(POINTS)) + SIDEWAYS * np.cos(angles(POINTS))
_DRAG_Y = np.cos(angles(POINTS)) + SIDEWAYS * np.sin(angles(POINTS))


class Forces:
    def __init__(self, material: Material, shell: Shell, surface: Surface, rng: np.random.Generator) -> None:
        self._shell = shell
        self._surface = surface
        self._rng = rng
        self._noise = material.force_noise
        softening = 1 - 0.3 * surface.moisture
        self._hardness = softening * np.exp(0.1 * rng.normal() + 2 * material.unevenness * smooth_field(rng))
        self._friction = softening * np.exp(0.06 * rng.normal() + material.unevenness * smooth_field(rng))

    def of(self, contact: Contact) -> Floats:
        """A row of Fx, Fy and Fz for each pose, with the vibration of the spindle."""
        points = contact.points
        thickness = self._shell.thickness[points]
        cut = np.minimum(self._shell.depths[points], 1.0) * thickness
        blood = self._surface.blood[points]
        hardness = self._hardness[points] * (1 - 0.2 * blood)
        down = hardness * (
            contact.pressure * (MEMBRANE + FLOOR * (thickness - cut)) + BITE_DOWN * contact.bite
        )
        slip = self._friction[points] * (1 - 0.4 * blood)
        drag = hardness * slip * (contact.pressure * WALLS * cut + BITE_ALONG * contact.bite)
        forces = self.noise(len(points))
        forces[:, 0] += drag * _DRAG_X[points]
        forces[:, 1] += drag * _DRAG_Y[points]
        forces[:, 2] -= down
        return forces

    def noise(self, count: int) -> Floats:
        return self._rng.normal(0.0, self._noise, (count, 3))
