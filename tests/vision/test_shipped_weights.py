import math
from statistics import fmean

import cv2
import numpy as np
import pytest

from labtree.perception.keypoints.detector import SEEN, KeypointDetector
from labtree.perception.keypoints.scoring import score
from labtree.perception.model import BadModel
from labtree.perception.mosquito import CHECKS, KEYPOINTS, LANDMARKS, SHIPPED_WEIGHTS
from labtree.sim.mosquito.rendering.samples import HELD_OUT, is_asked, sample


@pytest.fixture(scope="module")
def detector():
    return KeypointDetector(SHIPPED_WEIGHTS, needs=KEYPOINTS)


@pytest.fixture(scope="module")
def held_out():
    return [sample(HELD_OUT, 2, number) for number in range(400)]


def test_they_are_small():
    assert SHIPPED_WEIGHTS.stat().st_size < 2_000_000


def test_landmarks_are_within_two_pixels(detector, held_out):
    scores = {each.name: each.value for each in score(detector, held_out[:150], "renders", LANDMARKS)}
    for name in LANDMARKS:
        assert 0 < scores[f"{name}: median error"] < 2
        assert min(scores[f"{name}: right when there"], scores[f"{name}: right when not"]) >= 95


@pytest.mark.parametrize("check", CHECKS)
def test_each_check_is_right_where_it_is_asked(detector, held_out, check):
    asked = [example for number, example in enumerate(held_out) if is_asked(check, number)]
    truths = [bool(example.points[check]) for example in asked]
    answers = [detector.detect(example.image)[check].confidence >= SEEN for example in asked]
    assert 0.2 < fmean(truths) < 0.8
    assert fmean(np.equal(truths, answers)) >= 0.95


def test_a_larger_frame_of_any_size_gives_points_in_its_own_pixels(detector, held_out):
    image = held_out[6].image[:181, :441]
    small = detector.detect(image)["neck"]
    large = detector.detect(cv2.resize(image, None, fx=4, fy=4, interpolation=cv2.INTER_NEAREST), 0.25)[
        "neck"
    ]
    assert small.confidence > SEEN
    assert math.dist(large[:2], (4 * small.column + 1.5, 4 * small.row + 1.5)) < 0.01


def test_bad_weights_are_refused_by_name(tmp_path):
    file = tmp_path / "mine.onnx"
    with pytest.raises(BadModel, match=r"mine\.onnx: cannot read"):
        KeypointDetector(file)
    for content in (b"", b"hello", SHIPPED_WEIGHTS.read_bytes()[:50_000]):
        file.write_bytes(content)
        with pytest.raises(BadModel, match=r"mine\.onnx: this is not an ONNX network"):
            KeypointDetector(file)
    with pytest.raises(BadModel, match="not trained to find wing"):
        KeypointDetector(SHIPPED_WEIGHTS, needs=("neck", "wing"))
