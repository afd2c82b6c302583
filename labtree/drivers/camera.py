"""The interface of a camera."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from labtree import Device

CAMERA_FAULTS = ("CAMERA_FAILED",)

Frame = NDArray[np.uint8]
"""Rows by columns by red, green and blue."""


class Camera(Device, ABC):
    """A source of colour images."""

    @abstractmethod
    async def frame(self) -> Frame:
        """An image taken after this call began. Fails with `CAMERA_FAULTS`.

        Several callers may wait at once. Each gets an array of its own.
        """
