"""Rigs, COCO labels and calibrations: any file gives a sound result, or a refusal that names it."""

import json
import math
import shutil
from pathlib import Path

import cv2
import numpy as np
import pytest
import yaml

from labtree import Failure, TreeError
from labtree.behaviours.mosquito.calibration_file import KEY, read_matrix
from labtree.language.loader import load_workflow
from labtree.perception.keypoints.coco import read_coco
from labtree.perception.training import BadData
from tests.formats.damage import with_bytes_changed, with_value_changed
from tests.formats.recording import TREE

by_damage = pytest.mark.parametrize("damage", ["bytes", "value"])


def damaged(text, damage, chance, more_values=()):
    if damage == "bytes":
        return with_bytes_changed(text.encode(), chance)
    data = json.loads(text) if text.startswith("{") else yaml.safe_load(text)
    return json.dumps(with_value_changed(data, chance, more_values)).encode()


def rig_verdict(data):
    Path("rig.yaml").write_bytes(data)
    try:
        load_workflow("plain.yaml")
    except TreeError as error:
        assert error.problems
        for problem in error.problems:
            assert problem.at.file.endswith(".yaml") and problem.message, problem
        return "refused"
    return "loaded"


@by_damage
def test_rigs_with_every_type_of_option(damage, chance):
    shutil.copytree(TREE.parent, ".", dirs_exist_ok=True)
    Path("plain.yaml").write_text("labtree: 1\nleaves: [lab.py]\nrig: rig.yaml\ntree: dispense\n")
    rig = Path("rig.yaml").read_text()
    assert rig_verdict(rig.encode()) == "loaded"
    names = ["Pump", "bus", "shelf", "bus.py:", ":Bus", "lab.py:Tube", "~nobody/x", "1e999s", "$x", "wall"]
    assert "refused" in {rig_verdict(damaged(rig, damage, chance, names)) for _ in range(80)}


COCO = {
    "categories": [{"id": 1, "keypoints": ["head", "neck"]}],
    "images": [{"id": 1, "file_name": "a.png", "width": 64, "height": 48, "pixel_size": 50}],
    "annotations": [{"image_id": 1, "category_id": 1, "keypoints": [10, 20.5, 2, 30, 40, 1]}],
}


def picture(ending=".png"):
    return cv2.imencode(ending, np.arange(48 * 64, dtype=np.uint8).reshape(48, 64))[1].tobytes()


def coco_verdict(labels, image):
    Path("labels.json").write_bytes(labels)
    Path("a.png").write_bytes(image)
    try:
        examples = read_coco([Path("labels.json")], ["head", "neck"], 50, 50)
    except BadData as error:
        assert str(error).startswith("labels.json:")
        return "refused"
    for example in examples:
        height, width, _ = example.image.shape
        for x, y in (point for points in example.points.values() for point in points):
            assert -1 <= x <= width and -1 <= y <= height
    return "read"


@by_damage
def test_coco_labels(damage, chance):
    labels, image = json.dumps(COCO, indent=1), picture()
    assert coco_verdict(labels.encode(), image) == "read"
    assert "refused" in {coco_verdict(damaged(labels, damage, chance), image) for _ in range(300)}


@pytest.mark.parametrize("ending", [".png", ".jpg", ".bmp", ".tif"])
def test_coco_images(ending, chance):
    labels, image = json.dumps(COCO).encode(), picture(ending)
    assert coco_verdict(labels, image) == "read"
    heads = (with_bytes_changed(image[:100], chance) + image[100:] for _ in range(40))
    wholes = (with_bytes_changed(image, chance) for _ in range(20))
    assert "refused" in {coco_verdict(labels, hurt) for hurt in (*heads, *wholes)}


@by_damage
def test_calibrations(damage, chance):
    file, text, refused = Path("camera.json"), json.dumps({KEY: [[1.5, 0, -20], [0.25, 2, 300]]}), 0
    for _ in range(300):
        file.write_bytes(damaged(text, damage, chance))
        try:
            matrix = read_matrix(file)
        except Failure as failure:
            assert failure.code == "BAD_CALIBRATION_FILE" and "camera.json" in failure.message
            refused += 1
        else:
            assert [len(row) for row in matrix] == [3, 3]
            assert all(
                type(number) in (int, float) and math.isfinite(number) for row in matrix for number in row
            )
    assert 0 < refused < 300
