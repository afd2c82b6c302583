"""A scanner above the table, with the faults that clear plastic causes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from labtree.perception.clouds import Cloud
from labtree.planners.tubes.geometry import RACK, TUBES, Points, RackPose, TubeType
from labtree.sim.tubes.scanning.casting import MISS, Image, on_cylinder, on_rack

TABLE = ((0.14, 0.75), (-0.55, 0.55))
TABLE_SPACING = 0.008
"""The bare table is sampled coarsely: nothing reads it."""
PATCH = 0.005
"""The size of a gap or a reflection."""

Window = tuple[slice, slice]


class StandingRack(NamedTuple):
    pose: RackPose
    contents: Sequence[Sequence[int]]


@dataclass(frozen=True)
class Optics:
    """Lengths are in metres. A pair is a range, from which each tube draws its own value."""

    eye: tuple[float, float, float] = (0.273, 0.0, 1.085)
    spacing: float = 0.001
    """Between the points, at the height of the rack."""
    noise: float = 0.0003
    """The standard deviation along a ray. It is twice that on a tube."""
    cap_gaps: tuple[float, float] = (0.0, 0.6)
    body_gaps: tuple[float, float] = (0.4, 1.0)
    """The share of a tube that sends no light back. Through half of the body's gaps, what is behind shows."""
    reflections: float = 0.04
    """The share of the tubes' and the holes' surface that is measured at a wrong depth."""
    dropouts: float = 0.03
    strays: int = 150
    """Points in mid-air, around each rack."""


def scan(
    racks: Sequence[StandingRack],
    rng: np.random.Generator,
    optics: Optics | None = None,
    tubes: Mapping[int, TubeType] = TUBES,
) -> Cloud:
    """The table with these racks on it, in the base frame."""
    optics = optics or Optics()
    parts = [_table(racks, rng, optics)]
    if racks:
        view = _View(racks, rng, optics)
        for rack in racks:
            view.add_rack(rack.pose)
        for pose, contents in racks:
            bottoms = pose.to_base(RACK.holes())
            for row, column in np.argwhere(contents):
                view.add_tube(bottoms[row, column], tubes[contents[row][column]])
        parts.append(view.points())
    for rack in racks:
        parts.append(
            rack.pose.to_base(rng.uniform((-0.08, -0.13, 0), (0.08, 0.13, 0.16), (optics.strays, 3)))
        )
    return np.concatenate(parts, dtype=np.float32)


def _table(racks: Sequence[StandingRack], rng: np.random.Generator, optics: Optics) -> Points:
    x, y = (axis.ravel() for axis in np.meshgrid(*(np.arange(*span, TABLE_SPACING) for span in TABLE)))
    points = np.stack([x, y, rng.normal(0, optics.noise, len(x))], 1)
    for rack in racks:
        points = points[(np.abs(rack.pose.to_rack(points)[:, :2]) > np.array(RACK.size[:2]) / 2).any(1)]
    return points


class _View:
    """An image of heights, just large enough for the racks. The highest hit is the first."""

    def __init__(self, racks: Sequence[StandingRack], rng: np.random.Generator, optics: Optics) -> None:
        self._rng, self._optics = rng, optics
        self._eye = np.array(optics.eye)
        self._step = optics.spacing / (optics.eye[2] - RACK.height)
        seen = self._slopes_to(np.concatenate([_bounds(rack.pose) for rack in racks]))
        self._first = seen.min(0) - self._step * rng.random(2)
        shape = tuple(np.ceil((seen.max(0) - self._first) / self._step).astype(int) + 1)
        self._x, self._y = (
            (self._first[axis] + self._step * np.arange(shape[axis])).astype(np.float32) for axis in (0, 1)
        )
        self._height = np.full(shape, MISS, np.float32)
        self._on_tube = np.zeros(shape, bool)
        self._is_lost = np.zeros(shape, bool)
        self._gaps, self._clear, self._glints, self._errors = (self._patches(shape) for _ in range(4))

    def add_rack(self, pose: RackPose) -> None:
        window = self._window(_bounds(pose))
        hits = on_rack(self._eye, self._slopes(window), pose, RACK)
        np.maximum(self._height[window], hits, out=self._height[window])

    def add_tube(self, bottom: Points, tube: TubeType) -> None:
        rng = self._rng
        # It leans as far as its hole lets it, and may not be seated fully.
        play = max(min(RACK.hole) - tube.diameter, 0.0005) / 2
        lean = rng.uniform(-play, play, 2) / (RACK.height - RACK.floor)
        top = bottom + np.array([*(lean * tube.length), tube.length + rng.uniform(-0.0005, 0.001)])
        reach = np.array([1, 1, 0]) * max(tube.diameter, tube.cap_diameter) * 0.6
        window = self._window(np.array([top - reach, top + reach, bottom - reach, bottom + reach]))
        x, y = self._slopes(window)
        shoulder = top[2] - tube.cap_length

        def hits(diameter: float, low: float, high: float) -> Image:
            axis, depth = top[:2] - lean * (top[2] - high), self._eye[2] - high
            offset = self._eye[0] - axis[0] + x * depth, self._eye[1] - axis[1] + y * depth
            return on_cylinder(offset, (x + lean[0], y + lean[1]), diameter / 2, low, high)

        cap, body = hits(tube.cap_diameter, shoulder, top[2]), hits(tube.diameter, bottom[2], shoulder)
        on_cap, height = cap >= body, np.maximum(cap, body)
        gaps = np.where(on_cap, rng.uniform(*self._optics.cap_gaps), rng.uniform(*self._optics.body_gaps))
        in_gap = self._gaps[window] < gaps
        shows = (height > self._height[window]) & ~(in_gap & ~on_cap & (self._clear[window] < 0.5))
        self._height[window][shows] = height[shows]
        self._on_tube[window] |= shows
        self._is_lost[window][shows] = in_gap[shows]

    def points(self) -> Points:
        rng, optics = self._rng, self._optics
        rows, columns = pixels = np.nonzero((self._height > MISS) & ~self._is_lost)
        height, on_tube = self._height[pixels], self._on_tube[pixels]
        # On an edge, a pixel may mix its depth with its neighbour's.
        beside = np.maximum(self._height[rows - 1, columns - 1], 0)
        mixing = np.where(rng.random(len(height)) < 0.1, rng.random(len(height)), 0)
        is_shiny = on_tube | (height < RACK.height - 0.002)
        is_glint = is_shiny & (self._glints[pixels] < optics.reflections)
        height = height + mixing * (beside - height) + is_glint * (self._errors[pixels] - 0.5) * 0.05
        height += rng.normal(0, optics.noise, len(height)) * (1 + on_tube + 2 * is_glint)
        depth = self._eye[2] - height
        points = np.stack(
            [self._eye[0] + self._x[rows] * depth, self._eye[1] + self._y[columns] * depth, height], 1
        )
        return points[rng.random(len(points)) >= optics.dropouts]

    def _patches(self, shape: tuple[int, ...]) -> NDArray[np.float32]:
        """Numbers from 0 to 1, each shared by a patch of pixels."""
        rows, columns = (
            (np.arange(length) * self._optics.spacing / PATCH + self._rng.random()).astype(int)
            for length in shape
        )
        return np.asarray(self._rng.random((rows[-1] + 1, columns[-1] + 1), np.float32)[rows][:, columns])

    def _slopes_to(self, points: Points) -> Points:
        return np.asarray((points[:, :2] - self._eye[:2]) / (self._eye[2] - points[:, 2:]))

    def _slopes(self, window: Window) -> tuple[Image, Image]:
        return self._x[window[0], None], self._y[None, window[1]]

    def _window(self, points: Points) -> Window:
        pixels = np.maximum((self._slopes_to(points) - self._first) / self._step, 0).astype(int)
        (top, left), (bottom, right) = pixels.min(0), pixels.max(0) + 2
        return slice(top, bottom), slice(left, right)


def _bounds(pose: RackPose) -> Points:
    """The corners of a box around a rack and any tubes in it."""
    x, y = RACK.size[0] / 2 + 0.005, RACK.size[1] / 2 + 0.005
    return pose.to_base([(side * x, end * y, z) for side in (-1, 1) for end in (-1, 1) for z in (0, 0.16)])
