"""Trials of the paper's method with statistical recognition, recorded for the networks to learn from."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from labtree.perception.drilling.fusion import Fusion
from labtree.perception.drilling.learning.examples import Picture, Recording
from labtree.perception.drilling.readings import SpecimenKind, force_accuracy
from labtree.planners.drilling.path import Path
from labtree.planners.drilling.ring import POINTS, Floats, Indices
from labtree.planners.drilling.stopping import is_mostly_cut
from labtree.sim.drilling.materials import MATERIALS
from labtree.sim.drilling.rendering.scene import Scene, scene_of
from labtree.sim.drilling.rendering.studio import Studio
from labtree.sim.drilling.shell import BURR_RADIUS, RADIUS, phases_of
from labtree.sim.drilling.specimen import Specimen
from labtree.sim.drilling.surface import patch

TRAINING, HELD_OUT = 1, 2
"""Part of each seed, so that neither set holds a specimen of the other, or of a run."""
PICTURES = 20  # of each trial
STEP, SAMPLE_RATE = 16, 20.0  # points between two decisions of the planner; points a second
PAPER_FEED = 6.0
MOST_TURNS = 60


class Trial(NamedTuple):
    recording: Recording
    pictures: list[Picture]


def trial(kind: SpecimenKind, part: int, seed: int, number: int) -> Trial:
    """Held-out trials are the paper's own. Those for training vary the feed, lift off, and get dirtier."""
    specimen = Specimen(MATERIALS[kind], part, seed, number)
    rng = specimen.looks
    is_varied = part == TRAINING
    rows, levels, scenes = [], [], []
    last: tuple[Indices, Floats] | None = None
    for points, poses, feeds in _drill(specimen, is_varied, rng):
        forces, pressure = _cut(specimen, poses, 2 if is_varied else 1)
        if last:  # on a slope, the ball goes on cutting a point after its tip has passed
            passed, pressed = last
            levels.append(specimen.shell.levels[passed] * (pressed > 0))
        last = points, pressure
        rows.append(np.column_stack([forces, poses, feeds]))
        scenes.append(scene_of(specimen, (poses[-1, 0], poses[-1, 1])))
    pictures = []
    for index in rng.integers(len(scenes), size=PICTURES):
        scene = scenes[index] if rng.uniform() > 0.15 else scenes[index]._replace(tip=None)
        studio = Studio(kind, specimen.surface.moisture, rng)
        pictures.append(studio.picture(_soiled(scene, kind, rng) if is_varied else scene, rng))
    return Trial(
        Recording(np.concatenate(rows[:-1], dtype=np.float32), np.concatenate(levels, dtype=np.float32)),
        pictures,
    )


def _drill(
    specimen: Specimen, is_varied: bool, rng: np.random.Generator
) -> Iterator[tuple[Indices, Floats, Floats]]:
    """The points, poses and feeds of each step. The path starts just clear, to save the time in the air."""
    fusion = Fusion(force_accuracy(specimen.material.kind))
    path = Path((0.0, 0.0, float(specimen.shell.top.max()) + 150), RADIUS, POINTS)
    feed, lift = np.full(POINTS, PAPER_FEED), np.zeros(POINTS)
    enough = rng.uniform(0.85, 0.97) if is_varied else 0.85
    seconds = STEP / SAMPLE_RATE
    for first in range(0, MOST_TURNS * POINTS, STEP):
        if is_varied and rng.uniform() < 0.012:
            feed, lift = _another_way(fusion.levels, rng)
        points, time = np.arange(first, first + STEP) % POINTS, first / SAMPLE_RATE
        poses = path.poses(points.astype(np.float64))
        poses[:, 2] += lift[points]
        yield points, poses, ((1 - fusion.levels) * feed)[points]
        specimen.surface.advance(time, specimen.shell.levels, True, False)
        fusion.see(specimen.errors.look(time, float(points[-1])))
        fusion.feel(specimen.errors.feel(time, points, specimen.pressure))
        if first > 2 * POINTS and is_mostly_cut(fusion.levels, level=enough):
            return
        path.descend(fusion.levels, feed, seconds, plane_fit=True)


def _another_way(levels: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """A feed and a lift for each point, such as a tree other than the paper's might choose."""
    feed = np.full(POINTS, PAPER_FEED * math.exp(rng.uniform(-0.7, 0.8)))
    if levels.mean() < 0.5 or rng.integers(2):
        return feed, np.zeros(POINTS)
    spared = patch(rng.uniform(0, POINTS), rng.uniform(30, 160))
    return feed * (1 - spared), spared * rng.choice([0.0, rng.uniform(20, 150)])


def _cut(specimen: Specimen, poses: Floats, stride: int) -> tuple[Floats, Floats]:
    """The force and the pressure at each pose. In contact they depend on what is cut at the same time."""
    if poses[:, 2].min() > specimen.shell.top[_near(poses)].max() + BURR_RADIUS / 3:
        stride = len(poses)
    forces, pressures = [], []
    for first in range(0, len(poses), stride):
        contact = specimen.cut(poses[first : first + stride])
        forces.append(specimen.forces.of(contact))
        pressures.append(contact.pressure)
    return np.concatenate(forces), np.concatenate(pressures)


def _near(poses: Floats) -> Indices:
    return np.rint(phases_of(poses)).astype(np.intp) % POINTS


def _soiled(scene: Scene, kind: SpecimenKind, rng: np.random.Generator) -> Scene:
    """Glare and blood are too rare in trials to be learnt from them."""
    scene = scene._replace(dust=np.minimum(scene.dust * rng.choice([0, 0.5, 1, 1, 2]), 1.0))
    if rng.uniform() < 0.2:
        scene = scene._replace(glare=patch(rng.uniform(0, POINTS), rng.uniform(8, 30)))
    if kind == "mouse" and rng.uniform() < 0.2:
        scene = scene._replace(blood=patch(rng.uniform(0, POINTS), rng.uniform(3, 40)))
    return scene
