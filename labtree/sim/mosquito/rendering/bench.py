"""Paints the turntable, its litter and the tools."""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator, default_rng

from labtree.sim.mosquito.geometry import BLADES_X, SLOT_MOUTH_X, Point, Vector
from labtree.sim.mosquito.rendering.canvas import BLACK, WHITE, Canvas, Colour, rotation
from labtree.sim.mosquito.rendering.insect import SIDES, paint_head, paint_leg, paint_wing
from labtree.sim.mosquito.rendering.scene import Scene

FAR = 9_000  # beyond any view
RIM_X = BLADES_X - 200
ARM_LENGTH = 24_000
BLUR_PER_HEIGHT = 0.022
CHITIN: Colour = np.array([100.0, 74, 48])


class Bench:
    """The materials and small dimensions differ from one bench to the next."""

    def __init__(self, seed: int) -> None:
        rng = default_rng(seed)
        self.table: Colour = rng.uniform(150, 225) + rng.normal(0, 8, 3)
        self._platform: Colour = rng.uniform(125, 200) + rng.normal(0, 6, 3)
        self._steel: Colour = rng.uniform(70, 135) + np.array([-5.0, 0, 9])
        self._mesh_pitch = rng.uniform(450, 900)
        self._mesh_shade = rng.uniform(0.82, 0.98)
        self._slot_shade = rng.uniform(0.72, 0.92)
        self._slot_half_width = rng.uniform(650, 900)
        self._gripper_angle = rng.uniform(-0.3, 0.3)

    def paint_table(self, canvas: Canvas) -> None:
        thread = self.table * self._mesh_shade
        for x in np.arange(SLOT_MOUTH_X - 600, -FAR / 2, -self._mesh_pitch):
            canvas.line([(x, -FAR), (x, FAR)], 40, thread)
        for y in np.arange(-FAR, FAR, self._mesh_pitch):
            canvas.line([(-FAR / 2, y), (SLOT_MOUTH_X - 600, y)], 40, thread)
        canvas.box((RIM_X, RIM_X + FAR), (-FAR, FAR), self._platform)
        canvas.line([(RIM_X, -FAR), (RIM_X, FAR)], 70, self._platform * 0.6)

        half = self._slot_half_width
        wall = np.array([(SLOT_MOUTH_X - 500, half + 700), (SLOT_MOUTH_X + 500, half), (RIM_X, half)])
        canvas.polygon([*wall, *wall[::-1] * (1, -1)], self.table * self._slot_shade)
        canvas.line(wall, 80, self.table * 0.55)
        canvas.line(wall * (1, -1), 60, self.table * 1.12)

    def paint_blades(self, canvas: Canvas, stroke: float) -> None:
        gap = 480 * (1 - stroke)
        for side in SIDES:
            outline = np.array([(0, gap), (170, gap + 450), (170, 2600), (-170, 2600), (-170, gap + 450)])
            blade = canvas.at((BLADES_X, 0))
            blade.polygon(outline * (1, side), self._steel)
            blade.line([(0, side * (gap + 60)), (0, side * 2600)], 45, self._steel + 95)
            blade.box((-550, 550), (side * 2500, side * 3900), self._steel * 0.7)
            blade.ellipse((0, side * 3200), (280, 280), self._steel + 50)

    def paint_gripper(self, canvas: Canvas, at: Vector, scene: Scene) -> None:
        x, y, height = at
        if scene.head_on_jaws:
            rng = default_rng(scene.litter)
            reach = rng.uniform(1500, 2100)
            paint_head(canvas.at((x, y), rng.normal(0, 0.15)).at((-reach, 0)), reach, CHITIN, rng)
        gripper = canvas.at((x, y), self._gripper_angle)
        gap = 40 + 340 * (1 - scene.jaws)
        jaw = np.array([(-90, gap), (-90, gap + 110), (2600, 620), (2600, 230), (700, gap + 40)])
        outline = [(-200, -800), (-200, 800), (ARM_LENGTH, 800), (ARM_LENGTH, -800)]
        with gripper.out_of_focus(outline, height * BLUR_PER_HEIGHT):
            for side in SIDES:
                gripper.polygon(jaw * (1, side), self._steel * 0.8)
                gripper.line([(100, side * (gap + 80)), (2600, side * 450)], 45, self._steel + 85)
            gripper.box((6000, ARM_LENGTH), (-380, 380), self._steel * 0.9)
            gripper.box((2500, 6000), (-680, 680), self._steel * 0.6)
            gripper.line([(2600, 250), (5900, 250)], 160, self._steel + 35)

    def gripper_covers(self, at: Vector, point: Point) -> bool:
        """Whether a gripper here hides a point that is well behind the tips of its jaws."""
        along, across = np.subtract(point, at[:2]) @ rotation(-self._gripper_angle)
        return bool(along > 600 and abs(across) < 750)

    def paint_extractor(self, canvas: Canvas, scene: Scene) -> None:
        squeezer = canvas.at((BLADES_X - 950, 2900 * (1 - scene.squeezer)))
        squeezer.box((-260, 260), (0, FAR), self._steel * 0.75)
        squeezer.ellipse((0, 0), (480, 560), self._steel)
        squeezer.ellipse((-90, 120), (220, 280), self._steel + 55, 0.7)
        collector = canvas.at((BLADES_X + 120, -2300 + 2600 * scene.collector))
        collector.polygon([(0, 0), (330, -600), (330, -FAR), (0, -FAR)], self._steel + 25)
        collector.line([(0, 0), (0, -FAR)], 45, self._steel + 100)


def paint_litter(canvas: Canvas, seed: int) -> None:
    """Things that are no mosquito, though some were part of one."""
    rng = default_rng(seed)
    for _ in range(rng.integers(0, 4)):
        _somewhere(canvas, rng).ellipse((0, 0), _radii(rng, 500, 1800), CHITIN, rng.uniform(0.04, 0.14))
    for _ in range(rng.integers(5, 45)):
        _somewhere(canvas, rng).ellipse((0, 0), _radii(rng, 20, 110), CHITIN * rng.uniform(0.3, 1.6))
    for _ in range(rng.integers(0, 7)):
        droplet = _somewhere(canvas, rng, rng.uniform(0.4, 1.6))
        droplet.ellipse((0, 0), (400, 350), BLACK, 0.2)
        droplet.ellipse((0, 0), (350, 300), WHITE, 0.22)
        droplet.ellipse((120, 90), (70, 50), WHITE)
    for _ in range(rng.integers(0, 4)):
        paint_leg(_somewhere(canvas, rng), (0, 0), 0, CHITIN * rng.uniform(0.35, 0.8), rng)
    if rng.random() < 0.3:
        paint_wing(_somewhere(canvas, rng), rng)


def _somewhere(canvas: Canvas, rng: Generator, scale: float = 1.0) -> Canvas:
    return canvas.at((rng.uniform(-1000, 21_000), rng.normal(0, 2600)), rng.uniform(0, math.tau), scale)


def _radii(rng: Generator, least: float, most: float) -> tuple[float, float]:
    return rng.uniform(least, most), rng.uniform(least, most)
