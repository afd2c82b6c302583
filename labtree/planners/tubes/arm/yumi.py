"""The ABB YuMi (IRB 14000), in metres and radians, with the table top at z = 0.

The chain is that of github.com/OrebroUniversity/yumi (BSD 2-clause, 2016 Robert Krug and Todor Stoyanov), and
the shapes are fitted around its meshes. The sheet-metal finger is measured from github.com/wanweiwei07/wrs.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import pi
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Joints = NDArray[np.float64]
"""Angles along the last axis, from the base to the wrist: that is `JOINT_NUMBERS`, not 1 to 7."""
Side = Literal["right", "left"]
FingerName = Literal["sheet_metal", "stock"]
Triple = tuple[float, float, float]
Box = tuple[tuple[float, float], tuple[float, float], tuple[float, float]]
"""Its extent in x, y and z, in millimetres."""

JOINT_NUMBERS = (1, 2, 7, 3, 4, 5, 6)
LOWER = np.radians([-168.5, -143.5, -168.5, -123.5, -290, -88, -229])
UPPER = np.radians([168.5, 43.5, 168.5, 80, 290, 138, 229])
TOP_SPEED = np.radians([180.0, 180, 180, 180, 400, 400, 400])
WIDEST_GAP = 0.05

HOME: dict[Side, Joints] = {
    "right": np.radians([-20, -90, -120, 30, 0, 40, 0]),
    "left": np.radians([20, -90, 120, 30, 0, 40, 0]),
}
_POSTURES = np.radians([[-10, -20, -15, 40, -110, 45, 0], [55, -46, -64, 50, -114, 67, 0]])
POSTURES: dict[Side, Joints] = {"right": _POSTURES, "left": _POSTURES * [-1, 1, -1, 1, -1, 1, -1]}
"""Two ways to point the hand down in front of the robot. The first, nearer `HOME`, is the usual one."""


class Origin(NamedTuple):
    """A joint's frame in its parent's: a shift, then yaw about z, pitch about y and roll about x."""

    xyz: Triple
    roll_pitch_yaw: Triple


_MOUNTS = {
    "right": Origin((0.05355, -0.0725, 0.41492), (-0.9795, -0.5682, -2.3155)),
    "left": Origin((0.05355, 0.0725, 0.41492), (0.9781, -0.5716, 2.3180)),
}
_AFTER_THE_MOUNT = (
    Origin((0.03, 0, 0.1), (pi / 2, 0, 0)),
    Origin((-0.03, 0.17283, 0), (-pi / 2, 0, 0)),
    Origin((-0.04188, 0, 0.07873), (pi / 2, -pi / 2, 0)),
    Origin((0.0405, 0.16461, 0), (-pi / 2, 0, 0)),
    Origin((-0.027, 0, 0.10039), (pi / 2, 0, 0)),
    Origin((0.027, 0.029, 0), (-pi / 2, 0, 0)),
)
FLANGE = Origin((0, 0, 0.007), (0, 0, pi))

LINK_CAPSULES: tuple[tuple[Triple, Triple, float], ...] = (  # both ends and the radius, in millimetres
    ((-1, 1, 8), (28, -37, 93), 63),
    ((-1, 0, -29), (-30, 132, 0), 63),
    ((-41, -34, 79), (-1, -1, 27), 53),
    ((2, 1, -29), (42, 126, 2), 57),
    ((-18, -47, 93), (2, -2, 13), 46),
    ((21, -9, -7), (7, -13, -17), 59),
    ((0, 0, 3), (0, 0, 3), 33),
)
HOUSING: Box = ((-42, 42), (-35, 35), (0, 94))
BODY: tuple[Box, ...] = (
    ((-359, 2), (-115, 115), (-1, 104)),
    ((-322, 135), (91, 200), (-15, 97)),
    ((-322, 135), (-200, -91), (-15, 97)),
    ((-360, -122), (-111, 111), (103, 286)),
    ((-361, 89), (-131, 131), (285, 471)),
)


class Finger(NamedTuple):
    """The finger on the +x side of the flange, when closed. The other is turned half a turn about z."""

    tip: float
    boxes: tuple[Box, ...]


FINGERS: dict[FingerName, Finger] = {
    "sheet_metal": Finger(
        0.1537,
        (
            ((0, 2), (-4.5, 4.5), (137.7, 153.7)),
            ((0, 4), (-4.5, 6.7), (118, 128)),
            ((0, 4), (-4.5, 4.5), (128, 137.7)),
            ((-17, 4), (-4.5, 10.7), (94, 118)),  # the bracket leans in over the tube
        ),
    ),
    "stock": Finger(0.136, (((0, 11), (-11, 11), (83, 136)),)),
}


@dataclass(frozen=True)
class Robot:
    """Which arm works, and with which fingers. The other arm rests at `HOME`."""

    side: Side = "right"
    fingers: FingerName = "sheet_metal"

    @property
    def idle_side(self) -> Side:
        return "left" if self.side == "right" else "right"


def chain(side: Side) -> tuple[Origin, ...]:
    return (_MOUNTS[side], *_AFTER_THE_MOUNT)


def joint_names(side: Side) -> list[str]:
    """As ROS has them."""
    return [f"yumi_joint_{number}_{side[0]}" for number in JOINT_NUMBERS]
