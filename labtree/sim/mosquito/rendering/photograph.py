"""Turns a scene into a camera's frame: paint, then light, lens and sensor."""

from __future__ import annotations

import cv2
import numpy as np
from numpy.random import Generator, default_rng
from numpy.typing import NDArray

from labtree.sim.mosquito.rendering.bench import Bench, paint_litter
from labtree.sim.mosquito.rendering.canvas import Canvas
from labtree.sim.mosquito.rendering.insect import paint_insect
from labtree.sim.mosquito.rendering.scene import Scene, View


def photograph(scene: Scene, view: View, exposure: int, defocus: float = 0.0) -> NDArray[np.uint8]:
    """An RGB frame. `exposure` seeds its noise and flicker; `defocus` adds blur, in pixels."""
    lamp, sensor = default_rng([scene.bench, 1]), default_rng(exposure)
    frame = _paint(scene, view) * _lighting(view, lamp) * np.float32(sensor.uniform(0.96, 1.04))
    blur = lamp.uniform(0.3, 1.1) * sensor.uniform(0.85, 1.15) + defocus
    blurred = np.asarray(cv2.GaussianBlur(frame, (0, 0), blur), np.float32)
    # Shot noise grows with the root of the light.
    noise = np.sqrt(blurred) * sensor.standard_normal(blurred.shape, np.float32) * lamp.uniform(0.1, 0.65)
    return np.asarray(np.clip(blurred + noise, 0, 255), np.uint8)


def _paint(scene: Scene, view: View) -> NDArray[np.uint8]:
    bench = Bench(scene.bench)
    canvas = Canvas(view, bench.table)
    bench.paint_table(canvas)
    paint_litter(canvas, scene.litter)
    if scene.station == "dissector":
        bench.paint_blades(canvas, scene.cutter)
    for insect in scene.insects:
        paint_insect(canvas, insect)
    if scene.station == "extractor":
        bench.paint_extractor(canvas, scene)
    if scene.gripper is not None:
        bench.paint_gripper(canvas, scene.gripper, scene)
    return canvas.picture()


def _lighting(view: View, lamp: Generator) -> NDArray[np.float32]:
    """A tinted, uneven gain for each pixel that falls off toward the corners."""
    rows, columns = np.mgrid[-1:1:4j, -1:1:7j]
    vignette = 1 - lamp.uniform(0, 0.18) * (rows**2 + columns**2)
    slope = 1 + lamp.normal(0, 0.06) * rows + lamp.normal(0, 0.1) * columns
    patches = lamp.normal(1, 0.04, rows.shape)
    tint = lamp.uniform(0.65, 1.2) * lamp.normal(1, 0.04, 3)
    gain = ((vignette * slope * patches)[..., None] * tint).astype(np.float32)
    return np.asarray(cv2.resize(gain, (view.width, view.height), interpolation=cv2.INTER_CUBIC), np.float32)
