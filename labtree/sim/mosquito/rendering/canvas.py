"""Paints shapes that are given in the coordinates of the table, or of a part that lies on it."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator
from contextlib import contextmanager

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from labtree.sim.mosquito.geometry import Point
from labtree.sim.mosquito.rendering.scene import View

Colour = NDArray[np.float64]

OVERSAMPLING = 2  # a leg is narrower than a pixel
_FRACTION_BITS = 4
_ANGLES = np.linspace(0, math.tau, 20, endpoint=False)
_CIRCLE = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=1)

BLACK: Colour = np.zeros(3)
WHITE: Colour = np.full(3, 255.0)


def rotation(angle: float) -> NDArray[np.float64]:
    """Turns row vectors anticlockwise."""
    return np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])


class Canvas:
    def __init__(self, view: View, colour: Colour) -> None:
        self._view = view
        self._pixels = np.empty((view.height * OVERSAMPLING, view.width * OVERSAMPLING, 3), np.uint8)
        cv2.rectangle(self._pixels, (0, 0), self._pixels.shape[1::-1], colour.tolist(), cv2.FILLED)
        origin, *axes = (view.to_pixels([(0, 0), (1, 0), (0, 1)]) + 0.5) * OVERSAMPLING - 0.5
        self._origin, self._axes = origin, np.array(axes) - origin

    def at(self, origin: Point, angle: float = 0.0, scale: float = 1.0) -> Canvas:
        """The same picture, in the coordinates of a part that lies at `origin`."""
        part = copy.copy(self)
        part._origin, part._axes = self._project(origin), scale * rotation(angle) @ self._axes
        return part

    def polygon(self, corners: ArrayLike, colour: Colour, opacity: float = 1.0) -> None:
        points = self._project(corners)
        with self._layer(points, 2, opacity):
            cv2.fillPoly(self._pixels, [_fixed(points)], colour.tolist(), cv2.LINE_AA, _FRACTION_BITS)

    def box(self, x: Point, y: Point, colour: Colour, opacity: float = 1.0) -> None:
        self.polygon([(x[0], y[0]), (x[1], y[0]), (x[1], y[1]), (x[0], y[1])], colour, opacity)

    def ellipse(
        self, centre: ArrayLike, radii: Point, colour: Colour, opacity: float = 1.0, angle: float = 0.0
    ) -> None:
        self.polygon(_CIRCLE * radii @ rotation(angle) + np.asarray(centre), colour, opacity)

    def line(self, path: ArrayLike, width: float, colour: Colour, opacity: float = 1.0) -> None:
        points = self._project(path)
        thickness = max(1, round(width * math.hypot(*self._axes[0])) - 1)  # smoothing adds about one
        with self._layer(points, thickness + 2, opacity):
            cv2.polylines(
                self._pixels, [_fixed(points)], False, colour.tolist(), thickness, cv2.LINE_AA, _FRACTION_BITS
            )

    @contextmanager
    def out_of_focus(self, outline: ArrayLike, blur: float) -> Iterator[None]:
        """Blurs what is painted inside the block, within `outline`, and leaves the rest sharp."""
        sigma = blur * math.hypot(*self._axes[0])
        region = self._region(self._project(outline), 3 * sigma + 2)
        before = region.copy()
        yield
        if region.size and sigma > 0.3:
            painted = (cv2.cvtColor(cv2.absdiff(region, before), cv2.COLOR_RGB2GRAY) > 0).astype(np.float32)
            share = cv2.GaussianBlur(painted, (0, 0), sigma)
            region[:] = cv2.blendLinear(cv2.GaussianBlur(region, (0, 0), sigma), before, share, 1 - share)

    def picture(self) -> NDArray[np.uint8]:
        size = self._view.width, self._view.height
        return np.asarray(cv2.resize(self._pixels, size, interpolation=cv2.INTER_AREA), np.uint8)

    def _project(self, points: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(np.asarray(points, np.float64) @ self._axes + self._origin)

    def _region(self, points: NDArray[np.float64], margin: float) -> NDArray[np.uint8]:
        left, top = (max(0, int(edge - margin)) for edge in points.min(axis=0))
        right, bottom = (max(0, int(edge + margin) + 1) for edge in points.max(axis=0))
        return self._pixels[top:bottom, left:right]

    @contextmanager
    def _layer(self, points: NDArray[np.float64], margin: float, opacity: float) -> Iterator[None]:
        if opacity >= 1:
            yield
            return
        region = self._region(points, margin)
        before = region.copy()
        yield
        if region.size:
            region[:] = cv2.addWeighted(region, opacity, before, 1 - opacity, 0)


def _fixed(points: NDArray[np.float64]) -> NDArray[np.int32]:
    return np.asarray(np.rint(points * 2**_FRACTION_BITS), np.int32)
