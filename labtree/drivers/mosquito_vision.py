"""The interface of the cameras over a mosquito dissection line."""

from __future__ import annotations

from abc import ABC, abstractmethod
from enum import Enum
from typing import NamedTuple

from labtree import Device

VISION_FAULTS = ("CAMERA_FAILED",)


class Pixel(NamedTuple):
    """A point in the image, from its top left corner."""

    column: float
    row: float


class Landmark(Enum):
    """What can be located at the dissector."""

    MOSQUITO = "mosquito"
    PROBOSCIS = "proboscis"
    NECK = "neck"
    GRIPPER = "gripper"  # midway between the tips of the jaws


class Check(Enum):
    """What can be judged. The first three are seen at the dissector, the others at the extractor."""

    MOVED_WITH_GRIPPER = "moved with gripper"
    NECK_BETWEEN_BLADES = "neck between blades"
    HEAD_OFF = "head off"
    GLAND_OUT = "gland out"
    GLAND_GONE = "gland gone"


class MosquitoVision(Device, ABC):
    """Answers from a frame taken after the question, so they may be wrong but are never stale.

    Questions fail with `VISION_FAULTS`. Stations may ask at the same time.
    """

    @abstractmethod
    async def locate(self, landmark: Landmark) -> Pixel | None:
        """Where the landmark appears, or None if it is not seen."""

    @abstractmethod
    async def judge(self, check: Check) -> bool:
        """Whether the check appears to hold."""
