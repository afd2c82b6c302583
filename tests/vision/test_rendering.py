import math
from dataclasses import replace

import numpy as np
import pytest

from labtree.perception.mosquito import KEYPOINTS
from labtree.sim.mosquito.rendering.photograph import photograph
from labtree.sim.mosquito.rendering.samples import HELD_OUT, TRAINING, sample, true_keypoints
from labtree.sim.mosquito.rendering.scene import VIEWS, Insect, Scene, View

VIEW = VIEWS["dissector"]
INSECT = Insect(looks=1, neck=(6000, 500), heading=0.3, reach=1800)


def difference(first, second, view=VIEW):
    return np.abs(photograph(first, view, 0).astype(int) - photograph(second, view, 0)).max(axis=2)


def test_a_view_has_y_upward_and_turns_about_its_centre():
    view = View((1000, 0), width=101, height=51, pixel_size=10)
    assert view.to_pixels([(1000, 0), (1100, 200)]).tolist() == [[50, 25], [60, 5]]
    assert replace(view, roll=math.pi / 2).to_pixels((1000, 200)) == pytest.approx([70, 25])


def test_a_sample_repeats_and_no_held_out_one_is_trained_on():
    assert np.array_equal(sample(TRAINING, 3, 1).image, sample(TRAINING, 3, 1).image)
    assert not np.array_equal(sample(TRAINING, 3, 1).image, sample(HELD_OUT, 3, 1).image)


def test_samples_show_each_keypoint_both_there_and_not_under_varied_light():
    examples = [sample(TRAINING, 0, number) for number in range(30)]
    for name in KEYPOINTS:
        assert {bool(example.points[name]) for example in examples if name in example.points} == {True, False}
    assert np.ptp([example.image.mean() for example in examples]) > 50


@pytest.mark.parametrize("view", [VIEW, replace(VIEW, roll=0.2, pixel_size=45, centre=(9000, 300))])
def test_the_mosquito_is_painted_where_its_labels_are(view):
    empty = Scene("dissector", bench=2, litter=3)
    scene = replace(empty, insects=(INSECT,))
    changed = difference(scene, empty, view)
    points = true_keypoints(scene)
    for name in ("mosquito", "proboscis", "neck"):
        column, row = np.rint(view.to_pixels(points[name])).astype(int)
        assert changed[row, column] > 25
    assert changed[:, 300:].max() == 0


@pytest.mark.parametrize("state", ["headless", "neck_hidden", "gland_out"])
def test_each_state_of_a_mosquito_shows_near_its_neck(state):
    scene = Scene("dissector", bench=2, litter=3, insects=(INSECT,))
    changed = difference(scene, replace(scene, insects=(replace(INSECT, **{state: True}),)))
    column, row = np.rint(VIEW.to_pixels(INSECT.neck)).astype(int)
    assert (changed[row - 12 : row + 12, column - 12 : column + 12] > 25).sum() > 20


def test_things_outside_the_view_are_no_trouble():
    scene = Scene("dissector", 1, 1, (replace(INSECT, neck=(-90_000, 0)),), gripper=(30_000, -10_000, 5000))
    assert difference(scene, Scene("dissector", 1, 1)).max() == 0
