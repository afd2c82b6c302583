"""Random labelled pictures of every stage of a dissection, gone well and gone wrong."""

from __future__ import annotations

import math
from dataclasses import replace

from numpy.random import Generator, default_rng

from labtree.perception.keypoints.example import Example
from labtree.perception.mosquito import KEYPOINTS
from labtree.sim.mosquito.geometry import BLADES_X, NECK_TOLERANCE, Point
from labtree.sim.mosquito.rendering.bench import Bench
from labtree.sim.mosquito.rendering.insect import NECK_TO_GLAND
from labtree.sim.mosquito.rendering.photograph import photograph
from labtree.sim.mosquito.rendering.scene import VIEWS, Insect, Scene
from labtree.sim.mosquito.specimen import NECK_TO_CENTRE

TRAINING, HELD_OUT = 0, 1  # separate streams of random numbers, so no seed can make them overlap


def sample(stream: int, seed: int, number: int) -> Example:
    """Each has its own bench, camera mounting, litter and mosquito."""
    rng = default_rng([stream, seed, number])
    scene = _STAGES[number % len(_STAGES)](rng)
    view = VIEWS[scene.station]
    view = replace(
        view,
        centre=_near(view.centre, 400, rng),
        pixel_size=view.pixel_size * rng.uniform(0.93, 1.07),
        roll=rng.normal(0, 0.03),
    )
    points: dict[str, list[Point]] = {name: [] for name in KEYPOINTS}
    for name, point in true_keypoints(scene).items():
        column, row = view.to_pixels(point)
        if scene.gripper is not None and Bench(scene.bench).gripper_covers(scene.gripper, point):
            del points[name]  # it may be wholly hidden or only in part, so neither answer is wrong
        elif 0 <= column < view.width and 0 <= row < view.height:
            points[name].append((column, row))
    return Example(photograph(scene, view, _seed(rng)), points)


def is_asked(check: str, number: int) -> bool:
    """Whether sample `number` shows the step that this check is about. On the others it is too easy."""
    return _STAGES[number % len(_STAGES)] in _ASKED_AT[check]


def true_keypoints(scene: Scene) -> dict[str, Point]:
    """The keypoints that a scene with at most one mosquito shows, on the table."""
    points: dict[str, Point] = {}
    if scene.station == "dissector":
        points["blades"] = BLADES_X, 0
    if scene.gripper is not None:
        points["gripper"] = scene.gripper[:2]
    for insect in scene.insects:
        if insect.gland_out:
            points["gland_out"] = insect.ahead(NECK_TO_GLAND)
        if insect.headless:
            points["head_off"] = insect.neck
            continue
        points["mosquito"], points["proboscis"] = insect.ahead(-NECK_TO_CENTRE), insect.ahead(insect.reach)
        if not insect.neck_hidden:
            points["neck"] = insect.neck
        if scene.holding:
            points["moved_with_gripper"] = points["proboscis"]
        if scene.station == "dissector" and math.dist(insect.neck, (BLADES_X, 0)) <= NECK_TOLERANCE:
            points["neck_between_blades"] = insect.neck
    return points


def _loaded(rng: Generator) -> Scene:
    """A mosquito, or none, with the gripper anywhere above it."""
    insect = _lying(rng)
    over = _near(insect.ahead(insect.reach), 700, rng) if rng.random() < 0.4 else _anywhere(rng)
    return replace(
        _empty(rng),
        insects=(insect,) if rng.random() < 0.8 else (),
        gripper=(*over, rng.uniform(800, 5000)) if rng.random() < 0.8 else None,
    )


def _missed(rng: Generator) -> Scene:
    """The closed jaws have made their test drag alone."""
    insect = _lying(rng)
    x, y = _near(insect.ahead(insect.reach), 130, rng)
    gripper = (x + rng.uniform(700, 1400), y, 0.0)
    return replace(
        _empty(rng), insects=(insect,), gripper=gripper, jaws=1.0, head_on_jaws=rng.random() < 0.05
    )


def _dragged(rng: Generator) -> Scene:
    return _held_at((rng.uniform(3500, 14_000), 0), rng)


def _placed(rng: Generator) -> Scene:
    """The neck is at the blades half of the time, and else short of them or past them, by little or much."""
    miss = rng.normal(0, 70) if rng.random() < 0.5 else rng.choice([-1, 1]) * rng.uniform(200, 1300)
    return _held_at((BLADES_X + miss, rng.normal(0, 40)), rng)


def _cut(rng: Generator) -> Scene:
    body = replace(_insect(_near((BLADES_X, 0), 70, rng), rng.normal(0, 0.03), rng), headless=True)
    x, y = body.ahead(body.reach + rng.uniform(700, 1400))
    return replace(_empty(rng), insects=(body,), gripper=(x, y, 0.0), jaws=1.0, head_on_jaws=True)


def _squeezed(rng: Generator) -> Scene:
    headless = rng.random() < 0.92
    body = _insect(_near((BLADES_X, 0), 90, rng), rng.normal(0, 0.04), rng)
    body = replace(body, headless=headless, gland_out=headless and rng.random() < 0.55)
    return replace(
        _empty(rng),
        station="extractor",
        insects=(body,) if rng.random() < 0.92 else (),
        squeezer=1.0 if rng.random() < 0.75 else rng.random(),
        collector=0.0 if rng.random() < 0.8 else rng.uniform(0, 0.6),
    )


def _held_at(neck: Point, rng: Generator) -> Scene:
    x, y = neck
    insect = _insect((x, y + (rng.normal(0, 900) if x < 10_000 else 0)), rng.normal(0, 0.04), rng)
    hidden = rng.random() < (0.25 if x < 14_500 else 0.03)
    insect = replace(insect, reach=insect.reach + rng.choice([0, 0, 600]), neck_hidden=hidden)
    gripper = (*_near(insect.ahead(insect.reach), 20, rng), 0.0)
    return replace(_empty(rng), insects=(insect,), gripper=gripper, jaws=1.0, holding=True)


def _lying(rng: Generator) -> Insect:
    heading = rng.uniform(-0.7, 0.7) if rng.random() < 0.8 else rng.uniform(-math.pi, math.pi)
    insect = _insect((rng.uniform(2500, 8500), rng.uniform(-2000, 2000)), heading, rng)
    return replace(insect, neck_hidden=rng.random() < 0.15)


def _insect(neck: Point, heading: float, rng: Generator) -> Insect:
    return Insect(_seed(rng), neck, heading, reach=rng.uniform(1400, 2200))


def _empty(rng: Generator) -> Scene:
    return Scene("dissector", bench=_seed(rng), litter=_seed(rng))


def _anywhere(rng: Generator) -> Point:
    return rng.uniform(500, 19_000), rng.uniform(-3800, 3800)


def _near(point: Point, scatter: float, rng: Generator) -> Point:
    return rng.normal(point[0], scatter), rng.normal(point[1], scatter)


def _seed(rng: Generator) -> int:
    return int(rng.integers(2**62))


_STAGES = (_loaded, _missed, _dragged, _placed, _squeezed, _loaded, _placed, _cut, _placed, _squeezed)
_ASKED_AT = {
    "moved_with_gripper": (_missed, _dragged),
    "neck_between_blades": (_placed,),
    "head_off": (_placed, _cut),
    "gland_out": (_squeezed,),
}
