"""A simulated person who holds the checkerboard, aims the endoscope and guides the tools onto the dots."""

from __future__ import annotations

import asyncio
import math
from typing import Annotated

import numpy as np

from labtree import Context, Duration, Range
from labtree.drivers.bilateral.technician import (
    AimEndoscope,
    PlaceBoard,
    RemoveBoard,
    Request,
    ShowCheckerboard,
    Technician,
    TouchDot,
)
from labtree.perception.bilateral.board import DOTS
from labtree.planners.frames import Array, apply, pose, rotation_about
from labtree.sim.bilateral.scene import Scene

Spread = Annotated[float, Range(0, 10)]

FACING = np.diag([1.0, -1.0, -1.0])  # a page held up to a camera
SLIP = MISPLACEMENT = 0.004
SMEAR = 18.0  # pixels
KNOCK = math.radians(1.5)


class SimTechnician(Technician):
    """Does as asked, roughly, in `pace` for each request.

    Errors are standard deviations on each axis. A tip lands `hand_mm` from a dot's centre, and its arm then
    misreads it by `arm_mm`. The ECM misreads its pose by `ecm_mm` and `ecm_deg`. With the chance `blunders`
    a tip slips, the checkerboard shakes, or the endoscope sags without its encoders knowing. The first
    `misplaces` times, the board is laid beside its seat.
    """

    simulated = True

    def __init__(
        self,
        context: Context,
        scene: Scene,
        pace: Annotated[Duration, Range(0)] = 2.0,
        hand_mm: Spread = 0.3,
        arm_mm: Spread = 0.15,
        ecm_mm: Spread = 0.1,
        ecm_deg: Spread = 0.03,
        blunders: Annotated[float, Range(0, 1)] = 0.03,
        misplaces: Annotated[int, Range(0)] = 0,
    ) -> None:
        self._misplaces = misplaces
        self._scene, self._pace, self._blunders = scene, pace, blunders
        self._hand, self._arm, self._ecm = hand_mm / 1000, arm_mm / 1000, ecm_mm / 1000
        self._ecm_turn = math.radians(ecm_deg)
        self._random = np.random.default_rng(context.seed)

    async def carry_out(self, request: Request) -> None:
        await asyncio.sleep(self._pace)
        scene, blunders = self._scene, self._random.random() < self._blunders
        scene.checkerboard, scene.shaking = None, 0.0
        match request:
            case PlaceBoard():
                scene.board = pose(position=MISPLACEMENT * self._sideways()) if self._misplaces else pose()
                self._misplaces = max(self._misplaces - 1, 0)
            case RemoveBoard():
                scene.board = None
                scene.guided.clear()
                scene.rest_endoscope()
            case TouchDot(arm, dot):
                miss = (
                    self._random.normal(size=3) * (self._hand, self._hand, 0)
                    + blunders * SLIP * self._sideways()
                )
                centre = apply(pose() if scene.board is None else scene.board, DOTS[dot - 1])
                scene.guided[arm] = centre + miss + self._random.normal(0, self._arm, 3)
            case ShowCheckerboard():
                self._show(request)
                scene.shaking = blunders * SMEAR
            case AimEndoscope():
                self._aim(request, blunders)

    def _sideways(self) -> Array:
        angle = self._random.uniform(0, math.tau)
        return np.array([math.cos(angle), math.sin(angle), 0])

    def _show(self, request: ShowCheckerboard) -> None:
        distance = (0.10 if request.near else 0.13) * self._random.normal(1, 0.03)
        reach = (0.17, 0.11) if request.near else (0.32, 0.22)
        x, y = np.multiply((request.across, request.down), reach) + self._random.normal(0, 0.012, 2)
        pitch, yaw, roll = np.radians(
            self._random.normal((request.slant_down, -request.slant_across, request.roll), 3)
        )
        axes = rotation_about((pitch, yaw, 0)) @ rotation_about((0, 0, roll)) @ FACING
        self._scene.checkerboard = self._scene.camera @ pose(axes, (x * distance, y * distance, distance))

    def _aim(self, request: AimEndoscope, sags: bool) -> None:
        scene = self._scene
        roll = math.radians(self._random.normal(request.roll, 4))
        insertion = self._random.normal(0.055 if request.near else 0.015, 0.002)
        scene.aim_endoscope((0, 0, 0), insertion, roll)
        reach = (0.022, 0.006) if request.near else (0.048, 0.025)
        aside = np.multiply((request.across, request.down), reach) + self._random.normal(0, 0.001, 2)
        # The markers appear to the right when the endoscope points to their left.
        target = -scene.effector[:3, :2] @ aside
        turn = self._random.normal(0, self._ecm_turn, 3) + sags * KNOCK * self._sideways()
        error = pose(rotation_about(turn), self._random.normal(0, self._ecm, 3))
        scene.aim_endoscope(target, insertion, roll, error)
