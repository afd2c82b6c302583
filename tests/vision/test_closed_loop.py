import pytest

import labtree
from labtree.perception.keypoints.detector import KeypointDetector
from tests.mosquito.support import assert_parked, observe
from tests.vision.support import run_rendered


def test_the_line_yields_through_images_alone():
    outcome = observe(labtree.load("mosquito", rig="mosquito-rendered", set={"mosquitoes": 30}))
    assert outcome.status == "success", outcome.failure
    assert outcome.metrics["glands"] / outcome.metrics["mosquitoes"] >= 0.6
    assert outcome.channels["dissector_view"] and outcome.channels["extractor_view"]
    assert_parked(outcome)


def test_one_seed_gives_one_run_down_to_the_pixels():
    first, second = (run_rendered("mosquito", {"mosquitoes": 2}, seed=5) for _ in range(2))
    assert first.metrics["glands"] == 2
    assert (first.elapsed, first.channels) == (second.elapsed, second.channels)


@pytest.mark.parametrize(("keypoint", "picked"), [("proboscis", 0), ("neck", 2)])
def test_a_wrong_keypoint_makes_a_real_miss(monkeypatch, keypoint, picked):
    detect = KeypointDetector.detect

    def squint(self, *arguments):
        found = detect(self, *arguments)
        return found | {keypoint: found[keypoint]._replace(row=found[keypoint].row + 9)}

    monkeypatch.setattr(KeypointDetector, "detect", squint)
    outcome = run_rendered("mosquito", {"mosquitoes": 2})
    assert outcome.status == "success", outcome.failure
    assert (outcome.metrics["picked"], outcome.metrics["placed"], outcome.metrics["glands"]) == (picked, 0, 0)
    assert_parked(outcome)
