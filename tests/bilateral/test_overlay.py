"""The collision overlay on both endoscope images."""

import math

import numpy as np
import pytest

from labtree.perception.bilateral.calibration_file import read_calibration
from labtree.perception.bilateral.overlay import COLOURS, draw_overlay, zone
from labtree.planners.distance import Capsule
from labtree.planners.frames import apply, inverse
from labtree.sim.bilateral.scene import OPTICS, TROCARS, Scene
from tests.bilateral.support import SHIPPED_CALIBRATION

BLANK = np.zeros((480, 640, 3), np.uint8)


def drawn(tip, distance, frames=(BLANK, BLANK)):
    calibration, tools = read_calibration(SHIPPED_CALIBRATION), [Capsule(TROCARS["left"], tip, 0.0025)]
    return draw_overlay(frames, calibration, Scene().ecm_reading(), tools, [distance])


def test_the_zones_are_the_papers_and_the_unknown_is_red():
    distances = [-0.001, 0.005, math.nan, 0.0051, 0.0149, 0.015]
    assert [zone(each) for each in distances] == ["red"] * 3 + ["yellow"] * 2 + ["green"]


@pytest.mark.parametrize(("distance", "name"), [(0.002, "red"), (0.01, "yellow"), (0.03, "green")])
def test_the_line_lies_on_the_true_tool_in_both_images(distance, name):
    tip = np.array([-0.01, 0.0, 0.02])
    on_shaft = apply(inverse(Scene().camera), [tip + part * (TROCARS["left"] - tip) for part in (0.1, 0.3)])
    for image, pixels in zip(drawn(tip, distance), OPTICS.project(on_shaft).round().astype(int), strict=True):
        for x, y in pixels:
            assert (image[y - 2 : y + 3, x - 2 : x + 3] == COLOURS[name]).all(axis=2).any()
    assert not BLANK.any()


@pytest.mark.parametrize("tip", [(-0.2, -0.05, 0.05), (-0.1, -0.07, 0.25)], ids=["beside", "behind"])
def test_a_tool_out_of_view_shows_only_on_the_edge(tip):
    for image in drawn(tip, 0.0):
        assert (image == COLOURS["red"]).all(axis=2).any()
        assert not image[30:-30, 30:-30].any()


def test_images_of_another_size_are_refused():
    with pytest.raises(ValueError, match="320 by 240 pixels, but 640 by 480 were calibrated"):
        drawn((0, 0, 0), 0.0, (BLANK, BLANK[::2, ::2]))
