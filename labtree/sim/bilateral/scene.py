"""Where everything in the simulated theatre truly is. The world is the frame of the calibration board."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from labtree import Device
from labtree.perception.bilateral.calibration import ARMS, ECM
from labtree.perception.bilateral.optics import Lens, Optics
from labtree.planners.distance import Box
from labtree.planners.frames import Array, Pose, inverse, pose, rotation_about, rotation_vector

TROCARS = {
    "left": (-0.08, -0.06, 0.13),
    "right": (0.08, -0.06, 0.13),
    "psm1": (0.06, 0.07, 0.13),
    "psm2": (-0.06, 0.07, 0.13),
    ECM: (0.0, -0.055, 0.17),
}
# A da Vinci arm has its base frame at its trocar. An assistant arm has it in its housing, further out.
_BASES = {
    "left": ((0.35, -0.5, 0.7), (-0.15, -0.11, 0.21)),
    "right": ((0.4, 0.55, 2.3), (0.15, -0.11, 0.21)),
    "psm1": ((-0.45, 0.3, 2.6), TROCARS["psm1"]),
    "psm2": ((-0.4, -0.35, -2.5), TROCARS["psm2"]),
    ECM: ((0.6, 0.05, 0.1), TROCARS[ECM]),
}

OPTICS = Optics(
    Lens((640, 480), (478.0, 479.5), (324.5, 236.0), (-0.24, 0.09, 0.0012, -0.0008, 0.0)),
    Lens((640, 480), (482.0, 483.0), (313.0, 243.5), (-0.22, 0.07, -0.0006, 0.001, 0.0)),
    pose(rotation_about((0.003, 0.02, -0.004)), (-0.005, 0.0001, 0.0002)),
)
HAND_EYE = pose(rotation_about((0.03, -0.02, 0.09)), (-0.0025, 0.0008, 0.006))

WORKSPACE = (0.0, 0.0, 0.02)
RESTING_INSERTION = 0.03


class Scene(Device):
    """The truth that the simulated devices share. It is the same for every seed."""

    simulated = True

    def __init__(self) -> None:
        self.bases: dict[str, Pose] = {
            arm: pose(rotation_about(turn), origin) for arm, (turn, origin) in _BASES.items()
        }
        self.trocars: dict[str, Array] = {arm: np.array(point) for arm, point in TROCARS.items()}
        self.moves = dict.fromkeys(ARMS, 0)
        """How often each base has been moved."""
        self.tips: dict[str, ArrayLike] = {}
        self.regions: list[Box] = []
        self.guided: dict[str, Array] = {}
        """The tips of the tools that a person is holding, which stand in for those in `tips`."""
        self.board: Pose | None = None
        """Where it lies, if it has been placed. Its seat is the world's frame."""
        self.checkerboard: Pose | None = None
        self.shaking = 0.0
        """How far the image smears during an exposure, in pixels."""
        self.effector = self._encoder_error = pose()
        """The true pose of the ECM's end effector, whose z runs down the endoscope."""
        self.rest_endoscope()

    @property
    def camera(self) -> Pose:
        return self.effector @ HAND_EYE

    def mount(self, arm: str) -> tuple[float, ...]:
        """What the joints of the arm's positioning arm read."""
        base = self.bases[arm]
        return tuple(round(float(value), 3) for value in (*base[:3, 3], *rotation_vector(base)))

    def move_base(
        self, arm: str, shift: ArrayLike = (0.008, -0.005, 0.003), turn: ArrayLike = (0.01, -0.02, 0.04)
    ) -> None:
        """Shifts a base and turns it about its origin. The trocar and the tool stay where they are."""
        base = self.bases[arm]
        self.bases[arm] = pose(rotation_about(turn) @ base[:3, :3], base[:3, 3] + np.asarray(shift))
        self.moves[arm] += 1

    def ecm_reading(self) -> Pose:
        """The end effector in the ECM's base frame, as its encoders give it."""
        return inverse(self.bases[ECM]) @ self.effector @ self._encoder_error

    def aim_endoscope(
        self, at: ArrayLike, insertion: float, roll: float = 0.0, encoder_error: Pose | None = None
    ) -> None:
        """Pivots the endoscope about its trocar, which is all that an ECM can do."""
        ahead = np.asarray(at) - self.trocars[ECM]
        ahead /= np.linalg.norm(ahead)
        right = np.cross(ahead, (0, 1, 0))
        right /= np.linalg.norm(right)
        axes = np.column_stack([right, np.cross(ahead, right), ahead]) @ rotation_about((0, 0, roll))
        self.effector = pose(axes, self.trocars[ECM] + insertion * ahead)
        self._encoder_error = pose() if encoder_error is None else encoder_error

    def rest_endoscope(self) -> None:
        self.aim_endoscope(WORKSPACE, RESTING_INSERTION)
