"""Renders what the endoscope sees: a printed pattern, or tissue with the regions and tools on it."""

from __future__ import annotations

import itertools
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from labtree.drivers.camera import Frame
from labtree.extras import require
from labtree.perception.bilateral import board
from labtree.perception.bilateral.optics import Lens
from labtree.planners.distance import Box
from labtree.planners.frames import Array, Pose, apply, inverse
from labtree.sim.bilateral.scene import OPTICS, Scene

INK, PAPER, TABLE = 30, 215, 90
TEXELS = 6000  # a metre: the edges of all squares then fall between texels
DEFOCUS = 0.7  # pixels
TOOL_RADIUS = 0.0035

_EDGES = [(a, b) for a, b in itertools.combinations(range(8), 2) if a ^ b in (1, 2, 4)]


class Texture(NamedTuple):
    """A picture on the plane z = 0, centred on the origin."""

    image: Frame
    texels: float


class View(NamedTuple):
    """All that an exposure needs, fixed at one instant so that a thread can render it."""

    camera: Pose
    """The left one, in the frame of the plane that it looks at."""
    plane: str
    regions: list[Box]
    tools: list[Array]
    smear: float


def view_of(scene: Scene) -> View:
    if scene.checkerboard is not None:
        return View(inverse(scene.checkerboard) @ scene.camera, "checkerboard", [], [], scene.shaking)
    if scene.board is not None:
        return View(inverse(scene.board) @ scene.camera, "board", [], [], scene.shaking)
    tools = [np.array([scene.trocars[name], tip]) for name, tip in scene.tips.items()]
    return View(scene.camera, "tissue", list(scene.regions), tools, scene.shaking)


def photograph(view: View, noise: float, seed: int) -> tuple[Frame, Frame]:
    """Both images, with distortion, defocus, smear, vignetting, and `noise` grey levels of sensor noise."""
    cv2, random = require("cv2", "bilateral"), np.random.default_rng(seed)
    exposure, images = random.uniform(0.85, 1.1), []
    for lens, into in OPTICS.eyes:
        to_camera = into @ inverse(view.camera)
        image = _plane(cv2, _texture(view.plane), lens, to_camera)
        _draw_things(cv2, image, view, lens, to_camera)
        image = cv2.GaussianBlur(image, (5, 5), DEFOCUS)
        if view.smear > 1:
            image = cv2.blur(image, (round(view.smear), 1))
        channels = 1 if image.ndim == 2 else 3
        image = cv2.multiply(image, _vignette(lens, channels), scale=exposure / 255)
        row, column = random.integers(64, size=2)
        grain = _grain(lens.size, channels)[row : row + lens.size[1], column : column + lens.size[0]]
        image = cv2.addWeighted(image, 1, grain, noise / 24, -128 * noise / 24)
        images.append(cv2.cvtColor(image, cv2.COLOR_GRAY2RGB) if channels == 1 else image)
    return images[0], images[1]


def _plane(cv2: Any, texture: Texture, lens: Lens, to_camera: Pose) -> Frame:
    height, width = texture.image.shape[:2]
    to_texels = np.array(
        [[texture.texels, 0, (width - 1) / 2], [0, -texture.texels, (height - 1) / 2], [0, 0, 1]]
    )
    homography = to_texels @ np.linalg.inv(to_camera[:3, [0, 1, 3]])
    border = cv2.BORDER_REFLECT if texture.image.ndim == 3 else cv2.BORDER_CONSTANT
    places = cv2.perspectiveTransform(_rays(lens), homography)
    image: Frame = cv2.remap(
        texture.image, places, None, cv2.INTER_LINEAR, borderMode=border, borderValue=TABLE
    )
    return image


def _draw_things(cv2: Any, image: Frame, view: View, lens: Lens, to_camera: Pose) -> None:
    def fill(points: Array, colour: tuple[int, int, int]) -> None:
        if len(points):
            outline = cv2.convexHull(lens.project(points).round().astype(np.int32))
            cv2.fillConvexPoly(image, outline, colour, cv2.LINE_AA)

    for box in view.regions:
        corners = apply(to_camera, box.vertices)
        edges = [lens.trace(corners[a], corners[b], 6) for a, b in _EDGES]
        fill(np.vstack(edges), (226, 214, 190))
        lines = [lens.project(edge).round().astype(np.int32) for edge in edges if len(edge)]
        cv2.polylines(image, lines, False, (186, 170, 142), 1, cv2.LINE_AA)
    for trocar, tip in sorted((apply(to_camera, tool) for tool in view.tools), key=lambda ends: -ends[1, 2]):
        side = np.cross(tip - trocar, tip)
        side *= TOOL_RADIUS / (np.linalg.norm(side) or 1)
        for share, colour in (1.0, (52, 56, 62)), (0.45, (120, 126, 134)):
            fill(
                np.vstack([lens.trace(trocar + by * side, tip + by * side, 6) for by in (-share, share)]),
                colour,
            )


@cache
def _texture(plane: str) -> Texture:
    cv2 = require("cv2", "bilateral")
    if plane == "tissue":
        random = np.random.default_rng(0)
        lumps = sum(
            cv2.resize(random.normal(size=(n, n)), (512, 512), interpolation=cv2.INTER_CUBIC) / n**0.5
            for n in (12, 40, 120)
        )
        return Texture(
            np.clip(np.add((190, 104, 98), np.multiply.outer(lumps, (34, 40, 36))), 0, 255).astype(np.uint8),
            2000,
        )

    width, height = (round(side * TEXELS) for side in ((0.21, 0.21) if plane == "board" else (0.1, 0.076)))
    image = np.full((height, width), PAPER, np.uint8)
    for x, y, side in board.marker_patches() if plane == "board" else board.checker_patches():
        left, bottom, texels = (
            round(width / 2 + x * TEXELS),
            round(height / 2 - y * TEXELS),
            round(side * TEXELS),
        )
        image[bottom - texels : bottom, left : left + texels] = INK
    if plane == "board":
        cv2.circle(image, (width // 2, height // 2), round(board.OUTER_RADIUS * TEXELS), INK, 2, cv2.LINE_AA)
        for x, y, _ in board.DOTS * TEXELS:
            centre = round(width / 2 + x), round(height / 2 - y)
            cv2.circle(image, centre, round(board.DOT_DIAMETER / 2 * TEXELS), INK, cv2.FILLED, cv2.LINE_AA)
    return Texture(cv2.GaussianBlur(image, (5, 5), 0.8), TEXELS)  # a pixel gathers light from several texels


@cache
def _rays(lens: Lens) -> NDArray[np.float32]:
    width, height = lens.size
    pixels = np.dstack(np.meshgrid(np.arange(width), np.arange(height)))
    return lens.rays(pixels).reshape(height, width, 2).astype(np.float32)


@cache
def _vignette(lens: Lens, channels: int) -> Frame:
    light = 255 / (1 + 0.7 * np.square(_rays(lens)).sum(axis=2))
    return np.dstack([light.astype(np.uint8)] * channels).squeeze()


@cache
def _grain(size: tuple[int, int], channels: int) -> Frame:
    """Noise of 24 levels around 128. Each image takes another cut of it, which costs less than new noise."""
    noise = np.random.default_rng(1).standard_normal((size[1] + 64, size[0] + 64, channels), np.float32)
    grain: Frame = np.clip(128.5 + 24 * noise, 0, 255).astype(np.uint8).squeeze()
    return grain
