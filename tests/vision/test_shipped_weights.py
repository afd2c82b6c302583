import math
from statistics import fmean

import cv2
import numpy as np
import pytest

from labtree.perception.keypoints.detector import SEEN, Detection, KeypointDetector
from labtree.perception.keypoints.scoring import score
from labtree.perception.model import BadModel
from labtree.perception.mosquito import CHECKS, LANDMARKS, SHIPPED_WEIGHTS
from labtree.perception.mosquito_detector import MosquitoDetector
from labtree.sim.mosquito.rendering.samples import HELD_OUT, is_asked, sample


@pytest.fixture(scope="module")
def detector():
    return MosquitoDetector(SHIPPED_WEIGHTS)


@pytest.fixture(scope="module")
def held_out():
    return [sample(HELD_OUT, 2, number) for number in range(400)]


def test_they_are_small():
    assert SHIPPED_WEIGHTS.stat().st_size < 2_000_000


def test_landmarks_are_within_two_pixels(detector, held_out):
    scores = {each.name: each for each in score(detector, held_out[:150], "renders", LANDMARKS)}
    for name in LANDMARKS:
        assert 0 < scores[f"{name}: median error"].value < 2
        cases = scores[f"{name}: right when there"], scores[f"{name}: right when not"]
        assert min(each.value for each in cases) >= 95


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


@pytest.mark.parametrize(
    ("gap", "scale", "blades_seen", "confidence"),
    [(3.9, 1, 0.8, 0.8), (4.1, 1, 0.8, 0), (7.9, 0.5, 0.8, 0.8), (8.1, 0.5, 0.8, 0), (9, 1, 0.4, 0.6)],
)
def test_the_gap_to_the_blades_decides_if_both_are_seen(
    detector, monkeypatch, gap, scale, blades_seen, confidence
):
    found = {
        "neck": Detection(50 + gap, 20, 0.9),
        "blades": Detection(50, 20, blades_seen),
        "neck_between_blades": Detection(50, 20, 0.6),
    }
    monkeypatch.setattr(KeypointDetector, "detect", lambda *_: found)
    assert detector.detect(None, scale)["neck_between_blades"].confidence == confidence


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
