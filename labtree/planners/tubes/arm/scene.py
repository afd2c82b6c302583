"""Kinematics and collision checks, by MuJoCo."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from labtree.extras import require
from labtree.planners.tubes.arm.model import ARM, CARRIED, Rack, model_xml
from labtree.planners.tubes.arm.yumi import Joints, Robot
from labtree.planners.tubes.geometry import Points, TubeType

Rotation = NDArray[np.float64]

_LEVERS = np.array([0.6, 0.6, 0.45, 0.45, 0.25, 0.25, 0.06])  # from each joint's axis to the farthest part
_CHECK_EVERY = 0.003


class Hold(NamedTuple):
    """How the fingers hold an upright tube."""

    kind: int
    height: float
    """Of the fingertips above its bottom."""
    tilt: float
    """Of the hand, about the line along which the fingers close."""


class Contact(NamedTuple):
    part: str
    obstacle: str
    distance: float
    """Negative if they overlap."""

    def __str__(self) -> str:
        return f"{self.part} meets {self.obstacle}"


def steps_between(start: Joints, end: Joints) -> Joints:
    """Poses up to and including `end`, near enough to one another that nothing passes through a tube."""
    count = max(1, ceil(float(np.linalg.norm((end - start) * _LEVERS)) / _CHECK_EVERY))
    return start + (end - start) * (np.arange(1, count + 1) / count)[:, None]


class Scene:
    """Shapes nearer than `clearance` are in contact. A raised `floor` stands for racks not yet seen.

    One scene serves one thread at a time.
    """

    def __init__(
        self,
        robot: Robot,
        types: Mapping[int, TubeType],
        racks: Sequence[Rack] = (),
        clearance: float = 0.0,
        floor: float = 0.0,
    ) -> None:
        self.robot, self.types, self.racks, self._clearance = robot, types, racks, clearance
        self._mujoco = require("mujoco", "tubes")
        self._model = self._mujoco.MjModel.from_xml_string(model_xml(robot, types, racks, clearance, floor))
        self._data = self._mujoco.MjData(self._model)
        self._positions, self._jacobian = self._data.qpos, np.zeros((6, self._model.nv))
        self._tip, self._rotation = self._data.site_xpos[0], self._data.site_xmat[0].reshape(3, 3)
        self._carried = self._data.body("carried")
        self._names: list[str] = []
        self._geoms: dict[str, list[int]] = defaultdict(list)
        for index in range(self._model.ngeom):
            name = self._model.geom(index).name
            self._names.append(name.partition("#")[0])
            self._geoms[name.rpartition("#")[0] or name].append(index)
        self.set_hand(0)

    def set_hand(self, gap: float, hold: Hold | None = None) -> None:
        self._positions[7:] = gap / 2, gap / 2, *((hold.tilt, hold.height) if hold else (0, 0))
        for kind in self.types:
            is_held = hold is not None and hold.kind == kind
            self._model.geom_contype[self._geoms[f"the carried tube#{kind}"]] = CARRIED * is_held

    def show(self, tube: str, is_there: bool) -> None:
        self._model.geom_conaffinity[self._geoms[tube]] = (ARM | CARRIED) * is_there

    def open_holes(self, are_open: bool) -> None:
        """A rack is a solid box. With its holes open, the carried tube passes into it."""
        for number in range(len(self.racks)):
            self._model.geom_conaffinity[self._geoms[f"rack {number}"]] = ARM if are_open else ARM | CARRIED

    def hand(self, joints: Joints) -> tuple[Points, Rotation]:
        """The point between the fingertips, and the flange's axes: they close along x, and z points out."""
        self._set(joints)
        return self._tip.copy(), self._rotation.copy()

    def carried(self) -> tuple[Points, Points]:
        """At the joints last given: where the carried tube's bottom is, and which way its top points."""
        return self._carried.xpos.copy(), -self._carried.xmat[2::3]

    def skeleton(self, joints: Joints) -> Points:
        """The origins of the seven links and of the hand, and then the point between the fingertips."""
        self._set(joints)
        first = self._model.body("link1").id
        return np.vstack([self._data.xpos[first : first + 8], self._tip])

    def jacobian(self) -> NDArray[np.float64]:
        """At the joints last given to `hand`: three rows for the tip's velocity, three for its spin."""
        self._mujoco.mj_comPos(self._model, self._data)
        self._mujoco.mj_jacSite(self._model, self._data, self._jacobian[:3], self._jacobian[3:], 0)
        return self._jacobian[:, :7]

    def contacts(self, joints: Joints) -> list[Contact]:
        self._set(joints)
        self._mujoco.mj_collision(self._model, self._data)
        if not self._data.ncon:
            return []
        found, moves = self._data.contact, self._model.geom_contype
        return [
            Contact(self._names[one], self._names[other], distance)
            if moves[one]
            else Contact(self._names[other], self._names[one], distance)
            for (one, other), distance in zip(found.geom.tolist(), found.dist.tolist(), strict=True)
            if distance < self._clearance
        ]

    @contextmanager
    def with_half_the_clearance(self) -> Iterator[None]:
        self._clearance /= 2
        try:
            yield
        finally:
            self._clearance *= 2

    def first_contact(self, path: Joints) -> Contact | None:
        """On the straight lines, in joint space, that join the rows of `path`."""
        for start, end in zip([path[0], *path], path, strict=False):
            for joints in steps_between(start, end):
                if contacts := self.contacts(joints):
                    return contacts[0]
        return None

    def _set(self, joints: Joints) -> None:
        self._positions[:7] = joints
        self._mujoco.mj_kinematics(self._model, self._data)
