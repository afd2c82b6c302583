"""Simulated vision: the world's truth, with a camera's errors."""

from __future__ import annotations

import math
from typing import Annotated

from labtree import Duration, Range
from labtree.drivers.mosquito_vision import Check, Landmark, MosquitoVision, Pixel
from labtree.sim.mosquito.dissection import Dissection
from labtree.sim.mosquito.geometry import EXTRACTOR_OFFSET, Point, to_pixel
from labtree.sim.mosquito.world import Chance, World


class SimVision(MosquitoVision):
    """Each answer errs independently of the others. `keypoint_error` is a standard deviation in pixels."""

    simulated = True

    def __init__(
        self,
        world: World,
        look_time: Duration = 0.2,
        wrong: Chance = 0.05,
        keypoint_error: Annotated[float, Range(0)] = 0.5,
    ) -> None:
        self._world = world
        self._look_time = look_time
        self._wrong = wrong
        self._keypoint_error = keypoint_error

    async def locate(self, landmark: Landmark) -> Pixel | None:
        await self._world.sleep(self._look_time)
        gripper = self._world.machine.stage.position[:2]
        point = gripper if landmark is Landmark.GRIPPER else true_point(self._world.dissection, landmark)
        if point is None:
            return None
        # The Box-Muller transform turns two rolls into a normal error in the plane.
        error = self._keypoint_error * math.sqrt(-2 * math.log(1 - self._world.roll(landmark.value)))
        angle = math.tau * self._world.roll(landmark.value)
        column, row = to_pixel(point)
        return Pixel(column + error * math.cos(angle), row + error * math.sin(angle))

    async def judge(self, check: Check) -> bool:
        await self._world.sleep(self._look_time)
        mistaken = self._world.roll(check.value) < self._wrong
        return true_answer(self._world.dissection, check) != mistaken


def true_point(dissection: Dissection, landmark: Landmark) -> Point | None:
    """Where a landmark is, if a camera could see it."""
    mosquito = dissection.meet()
    if mosquito is None:
        return None
    if landmark is Landmark.NECK:
        return None if mosquito.neck_hidden else mosquito.neck
    return mosquito.proboscis if landmark is Landmark.PROBOSCIS else mosquito.centre


def true_answer(dissection: Dissection, check: Check) -> bool:
    """What a faultless observer would say."""
    if check is Check.MOVED_WITH_GRIPPER:
        return dissection.held is not None
    if check is Check.NECK_BETWEEN_BLADES:
        return dissection.held is not None and dissection.held.neck_at_blades
    if check is Check.HEAD_OFF:
        body = dissection.body_at(0)
        return body is not None and body.headless and body.turn == dissection.turn
    body = dissection.body_at(EXTRACTOR_OFFSET)
    gland_out = body is not None and body.gland_out
    return gland_out if check is Check.GLAND_OUT else not gland_out
