"""The tools as they truly are, and the tissue under them."""

from __future__ import annotations

import math
from dataclasses import dataclass

from labtree.drivers.bilateral.tools import ToolPose
from labtree.planners.bilateral.vectors import Frame, Vector, capped, minus, plus, vector
from labtree.sim.bilateral.scene import Scene

SERVO_LAG = 0.008
_AT_REST = 1e-5
_SURGEON_SPEED, _SWAY, _SWAY_RATE = 0.03, 0.003, 1.3


@dataclass(frozen=True)
class Slab:
    """Tissue that fills z < 0: a spring, with a damping that grows with the depth."""

    stiffness: float
    viscosity: float

    def force(self, tip: Vector) -> float:
        return self.stiffness * max(-tip[2], 0.0)

    def work(self, before: Vector, after: Vector, dt: float) -> float:
        """That a tip does on it."""
        first, last = max(-before[2], 0.0), max(-after[2], 0.0)
        elastic = self.stiffness * (last * last - first * first) / 2
        return elastic + self.viscosity * elastic * (last - first) / dt


class Body:
    """A tool on its arm."""

    def __init__(self, scene: Scene, name: str, tip: Vector, radius: float) -> None:
        self.name, self.tip, self.radius = name, tip, radius
        self.trocar = vector(scene.trocars[name])
        self.roll, self.jaw = 0.0, 0.64
        self._scene = scene
        self._read_base()

    def pose(self, now: float) -> ToolPose:
        guided = self._scene.guided.get(self.name)
        tip = self.base.point_from_world(self.tip if guided is None else vector(guided))
        return ToolPose(tip, self._trocar_in_base, self._mount, now, self.roll, self.jaw)

    def notice_base(self) -> None:
        if self._scene.moves[self.name] != self._moves:
            self._read_base()

    def _read_base(self) -> None:
        pose, self._moves = self._scene.bases[self.name], self._scene.moves[self.name]
        self.base = Frame.of(pose)
        self._trocar_in_base = self.base.point_from_world(self.trocar)
        self._mount = self._scene.mount(self.name)


class ArmBody(Body):
    """Its servo follows the set-point with a lag."""

    def __init__(self, scene: Scene, name: str, tip: Vector, radius: float) -> None:
        super().__init__(scene, name, tip, radius)
        self._was_moved = False
        self.hold()

    @property
    def is_moving(self) -> bool:
        return (
            math.dist(self.tip, self._target) + abs(self._roll - self.roll) + abs(self._jaw - self.jaw)
            > _AT_REST
        )

    def servo(self, tip_in_base: Vector, roll: float, jaw: float) -> float:
        """Gives how far the set-point is from the tip."""
        if not self._was_moved:
            self._target, self._roll, self._jaw = self.base.point_to_world(tip_in_base), roll, jaw
        return math.dist(self._target, self.tip)

    def hold(self) -> None:
        self._target, self._roll, self._jaw = self.tip, self.roll, self.jaw
        self._was_moved = False

    def notice_base(self) -> None:
        before = self.base
        super().notice_base()
        if self.base is not before:
            self.hold()
            self._was_moved = True

    def move(self, dt: float) -> None:
        blend = -math.expm1(-dt / SERVO_LAG)
        self.tip = plus(self.tip, minus(self._target, self.tip), blend)
        self.roll += blend * (self._roll - self.roll)
        self.jaw += blend * (self._jaw - self.jaw)


class SurgeonsBody(Body):
    """The main surgeon sways it about one spot, unless it is sent somewhere else."""

    def __init__(self, scene: Scene, name: str, tip: Vector, radius: float) -> None:
        super().__init__(scene, name, tip, radius)
        self._home = tip

    def move(self, now: float, dt: float, aim: Vector | None = None) -> None:
        if aim is None:
            aim = plus(self._home, (math.sin(_SWAY_RATE * now), 0.0, math.sin(2 * _SWAY_RATE * now)), _SWAY)
        self.tip = plus(self.tip, capped(minus(aim, self.tip), _SURGEON_SPEED * dt))
