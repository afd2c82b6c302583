"""One specimen under one camera and lamp: a scene → a frame, and the labels that go with it."""

from __future__ import annotations

import math

import cv2
import numpy as np
from numpy.random import Generator

from labtree.perception.drilling.image import OFF_CENTRE, RADII, SIDE, Circle, Pixels
from labtree.perception.drilling.learning.examples import Picture
from labtree.perception.drilling.readings import SpecimenKind
from labtree.planners.drilling.ring import IMAGE_POINTS, PER_IMAGE_POINT, POINTS, Floats, angles
from labtree.sim.drilling.rendering.scene import Scene
from labtree.sim.drilling.rendering.textures import Layer, colour, egg, mixed, noise, skull
from labtree.sim.drilling.shell import BURR_RADIUS, RADIUS

LABEL_REACH = 380.0
"""Labels are a band that reaches this many µm to either side of the circle."""
HANDPIECE = ((-320, 150), (0, 330), (500, 330), (900, 1000), (3200, 2200), (20_000, 2600))
"""Its half width at each distance from the tip, in µm, as the camera sees it lean."""
FINE = 4  # places between two points, so that the groove shows no steps


class Studio:
    """The image's right is +x, and its top +y. `rng` chooses the colours, lamp, lens and framing."""

    def __init__(self, kind: SpecimenKind, moisture: float, rng: Generator) -> None:
        across, down = 0.5 + rng.uniform(-OFF_CENTRE, OFF_CENTRE, 2)
        self.circle = Circle(float(across), float(down), rng.uniform(*RADII))
        self._pixel = RADIUS / (self.circle.radius * SIDE)
        steps = (np.arange(SIDE, dtype=np.float32) + 0.5) * self._pixel
        x = steps[None] - self.circle.x * SIDE * self._pixel
        y = self.circle.y * SIDE * self._pixel - steps[:, None]
        from_centre, direction = np.hypot(x, y), np.arctan2(y, x)
        self._places = np.rint(direction * (FINE * POINTS / math.tau)).astype(np.intp) % (FINE * POINTS)
        self._off = from_centre - RADIUS + 12 * noise(rng, 40)  # a burr chatters
        self._textures = egg(rng, moisture) if kind == "egg" else skull(rng, moisture, from_centre)
        self._facing_lamp = rng.uniform(0.1, 0.35) * np.cos(direction - rng.uniform(0, math.tau))
        self._grain, self._puddles = noise(rng, 110) + 0.5 * noise(rng, 30), noise(rng, 14)
        self._sheen = moisture * np.clip(noise(rng, 60) + noise(rng, 8) - 2.8, 0, 1)
        self._dust, self._blood = colour(rng, 0.95, 0.94, 0.9), colour(rng, 0.42, 0.04, 0.05)
        self._steel = rng.uniform(0.15, 0.7) * colour(rng, 1, 1, 1.05)
        self._lean, self._shadow = rng.uniform(-0.9, 0.9), rng.uniform(-500, 500, 2)
        dome = 1 - rng.uniform(0, 0.25) * (from_centre / 7000) ** 2
        slope = 1 + (rng.normal(0, 0.08) * x + rng.normal(0, 0.08) * y) / 6000
        self._light = dome * slope * colour(rng, 1, 1, 1) * rng.uniform(150, 250)
        self._blur, self._noise = rng.uniform(0.4, 0.9), rng.uniform(1, 4)

    def photograph(self, scene: Scene, exposure: Generator) -> Pixels:
        """`exposure` gives the sensor's noise and the lamp's flicker."""
        image = self._soiled(self._cut(scene), scene)
        if scene.tip:
            shadow = self._handpiece((scene.tip[0] + self._shadow[0], scene.tip[1] + self._shadow[1]), 4.0)
            body = self._handpiece(scene.tip, 1.0)
            gleam = np.asarray(cv2.blur(body, (25, 25)), np.float32) ** 4
            image = mixed(image * (1 - 0.3 * shadow), self._steel * (0.6 + 0.7 * gleam), body)
        lit = cv2.merge(list(image * self._light * exposure.uniform(0.97, 1.03)))
        grain = self._noise * exposure.standard_normal(lit.shape, np.float32)
        return np.asarray(np.clip(cv2.GaussianBlur(lit, (0, 0), self._blur) + grain, 0, 255), np.uint8)

    def picture(self, scene: Scene, exposure: Generator) -> Picture:
        drill = self._handpiece(scene.tip, 1.0) if scene.tip else np.zeros_like(self._off)
        band = np.clip((LABEL_REACH - np.abs(self._off)) / self._pixel + 0.5, 0, 1) * (drill < 0.5)
        level, dust, glare, blood = (
            band * self._spread(values) for values in (scene.levels, scene.dust, scene.glare, scene.blood)
        )
        maps = np.rint(255 * np.stack([level, drill, dust, glare, blood])).astype(np.uint8)
        x, y, radius = (SIDE * value for value in self.circle)
        rows, columns = y - radius * np.sin(angles(IMAGE_POINTS)), x + radius * np.cos(angles(IMAGE_POINTS))
        is_hidden = drill[rows.astype(np.intp), columns.astype(np.intp)] >= 0.5
        levels = np.where(is_hidden, np.nan, scene.levels[::PER_IMAGE_POINT])
        return Picture(self.photograph(scene, exposure), self.circle, maps, levels)

    def _cut(self, scene: Scene) -> Layer:
        """The burr's ball leaves a round groove, and the less is left, the more shows through."""
        outside, inside, beneath, clarity = self._textures
        across = np.clip(self._off / BURR_RADIUS, -1, 1)
        deepest = self._spread(scene.levels * scene.thickness)
        depth = np.maximum(deepest - BURR_RADIUS * (1 - np.sqrt(1 - across**2)), 0)
        depth *= np.clip((BURR_RADIUS - np.abs(self._off)) / self._pixel + 0.5, 0, 1)
        floor = mixed(inside, beneath, np.exp((depth - self._spread(scene.thickness)) / clarity))
        shading = 1 + across * self._facing_lamp - depth / 2500
        return mixed(outside, floor * shading, np.minimum(depth / 25, 1))

    def _soiled(self, image: Layer, scene: Scene) -> Layer:
        def near(reach: float) -> Layer:
            return np.exp(-((self._off / reach) ** 2))

        heaped = self._spread(scene.dust) * near(480)
        image = mixed(image, self._dust, np.clip(heaped * (0.9 + 0.45 * self._grain), 0, 0.92))
        if scene.blood.any():
            pooled = self._spread(scene.blood) * near(900) * (1 + 0.2 * self._puddles)
            image = mixed(image, self._blood, np.clip(1.3 * pooled - 0.1, 0, 0.9))
        if scene.glare.any():
            shining = self._spread(scene.glare) * near(800) * (1 + 0.25 * self._puddles + 0.1 * self._grain)
            image = mixed(image, 1.6, np.clip(shining - 0.1, 0, 0.9))
        return np.asarray(image + self._sheen, np.float32)

    def _spread(self, values: Floats) -> Layer:
        """Each pixel gets the value of the place on the circle that is nearest to it."""
        fine = np.interp(np.arange(FINE * POINTS) / FINE, np.arange(POINTS + 1), np.append(values, values[0]))
        spread: Layer = fine.astype(np.float32).take(self._places)
        return spread

    def _handpiece(self, tip: tuple[float, float], blur: float) -> Layer:
        side = np.array([complex(along, half_width) for along, half_width in HANDPIECE])
        outline = complex(*tip) + np.concatenate([side, side[::-1].conj()]) * np.exp(1j * self._lean)
        corners = np.column_stack([outline.real, -outline.imag]) / self._pixel + SIDE * np.array(
            self.circle[:2]
        )
        mask = np.zeros((SIDE, SIDE), np.float32)
        cv2.fillPoly(mask, [np.rint(corners - 0.5).astype(np.int32)], (1.0,))
        return np.asarray(cv2.GaussianBlur(mask, (0, 0), blur), np.float32)
