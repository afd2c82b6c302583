import copy
import json
import random
import shutil

import numpy as np
import pytest

from labtree.perception.keypoints.coco import read_coco
from labtree.perception.keypoints.example import Example, split
from labtree.perception.mosquito import KEYPOINTS
from labtree.perception.training import BadData
from labtree.sim.mosquito.rendering.samples import sample
from tests.vision.support import OWN_IMAGES, write_coco


@pytest.fixture
def file(tmp_path):
    return write_coco(tmp_path, 3)


def read(file, pixel_size=50):
    return read_coco([file], KEYPOINTS, pixel_size, 50)


def edit(file, change):
    document = json.loads(file.read_text())
    change(document)
    file.write_text(json.dumps(document))


def labels(file):
    return [example.points for example in read(file)]


def test_images_and_points_come_back_at_the_networks_scale(tmp_path):
    file = write_coco(tmp_path, 3, zoom=2)
    example, truth = read(file, pixel_size=25)[2], sample(OWN_IMAGES, 0, 2)
    assert np.abs(example.image - truth.image.astype(int)).mean() < 4
    assert example.points["proboscis"][0] == pytest.approx(truth.points["proboscis"][0])
    assert example.points.keys() == {"mosquito", "proboscis", "neck"}

    edit(file, lambda document: document["images"][2].update(pixel_size=25))
    assert [each.image.shape[1] for each in read(file)] == [896, 896, 448]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings_read_the_same(file, encoding):
    expected = labels(file)
    file.write_text(file.read_text(), encoding, newline="\r\n")
    assert labels(file) == expected


def test_a_labelling_tools_layout_and_spelling_read_the_same(file, tmp_path):
    expected = labels(file)
    images = tmp_path / "images" / "default" / "day 1"
    images.mkdir(parents=True)
    for image in tmp_path.glob("*.png"):
        shutil.move(image, images)

    def respell(document):
        document["categories"][0]["keypoints"] = ["Mosquito", " proboscis", "NECK"]
        document["categories"].append({"id": 2, "name": "a box without keypoints"})
        document["annotations"].append({"image_id": 0, "category_id": 2, "bbox": [1, 2, 3, 4]})
        for image in document["images"]:
            image["file_name"] = "day 1\\" + image["file_name"]

    edit(file, respell)
    (tmp_path / "annotations").mkdir()
    assert labels(file.rename(tmp_path / "annotations" / "person_keypoints_default.json")) == expected


def test_hidden_and_unannotated_mean_not_seen_but_never_labelled_means_unknown(file):
    def change(document):
        document["annotations"] = [
            {"image_id": 1, "category_id": 1, "keypoints": [9, 9, 2, 9, 9, 1, 0, 0, 0]},
            {"image_id": 2, "category_id": 1, "keypoints": [9, 9, 2, 5, 5, 2, 0, 0, 0]},
            {"image_id": 2, "category_id": 1, "keypoints": [7, 7, 2, 0, 0, 0, 0, 0, 0]},
        ]

    edit(file, change)
    assert labels(file) == [
        {"mosquito": [], "proboscis": []},
        {"mosquito": [(8.5, 8.5)], "proboscis": []},
        {"mosquito": [(8.5, 8.5), (6.5, 6.5)], "proboscis": [(4.5, 4.5)]},
    ]


@pytest.mark.parametrize(
    ("section", "fields", "problem"),
    [
        ("images", {"file_name": "gone.png"}, "images[0]: 'gone.png' is not beside this file"),
        ("images", {"file_name": "labels.json"}, "images[0]: 'labels.json' is not an image"),
        ("images", {"width": 640}, "images[0]: '0.png' is 448×192, but was labelled as 640×192"),
        ("images", {"id": 1}, "images[1]: the id 1 is used twice"),
        ("images", {"pixel_size": 0.05}, "Check the pixel size"),
        ("annotations", {"image_id": 99}, "annotations[0]: no image has the id 99"),
        ("annotations", {"keypoints": [1, 2, 2]}, "annotations[0]: 'keypoints' must be 9 numbers"),
        ("annotations", {"keypoints": [float("nan"), 1, 2] * 3}, "'keypoints' must be 9 numbers"),
        ("annotations", {"keypoints": [500, 1, 2] * 3}, "'mosquito' at (500, 1) is outside its image"),
        ("annotations", {"keypoints": [5, 1, 0.9] * 3}, "must be 0, 1 or 2, not 0.9"),
        ("categories", {"keypoints": ["mosquito", "probocis", "neck"]}, "Did you mean 'proboscis'?"),
        (
            "categories",
            {"keypoints": ["nose", "ear", "eye"]},
            "lists any of the keypoints mosquito, proboscis",
        ),
    ],
)
def test_a_mistake_is_named_with_its_place(file, section, fields, problem):
    edit(file, lambda document: document[section][0].update(fields))
    with pytest.raises(BadData) as raised:
        read(file)
    assert raised.value.problems[0].startswith(f"{file}:")
    assert problem in raised.value.problems[0]


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (b'{\n "images": [,]}', r"labels.json:2:13: this is not JSON"),
        (b"", "not JSON"),
        (b"[]", "expected a COCO object"),
        (b'{\n"info": "caf\xe9"}', "line 2 is not UTF-8"),
    ],
)
def test_a_file_that_is_not_coco(file, content, problem):
    file.write_bytes(content)
    with pytest.raises(BadData, match=problem):
        read(file)


def test_all_problems_come_at_once(file, tmp_path):
    for name in ("0.png", "2.png"):
        (tmp_path / name).unlink()
    with pytest.raises(BadData) as raised:
        read_coco([file, tmp_path / "missing.json", tmp_path], KEYPOINTS, 50, 50)
    assert len(raised.value.problems) == 4


def test_no_damage_to_a_document_gets_past_as_another_error(file):
    original, rng, refused = json.loads(file.read_text()), random.Random(0), 0
    for _ in range(80):
        document = copy.deepcopy(original)
        place, key = document, rng.choice(list(document))
        while isinstance(place[key], dict | list) and rng.random() < 0.85:
            place = place[key]
            key = rng.choice(list(place) if isinstance(place, dict) else range(len(place)))
        place[key] = rng.choice([None, "", "\0", -1, 1e308, True, [], [[]], {}, float("inf")])
        file.write_text(json.dumps(document))
        try:
            read(file)
        except BadData:
            refused += 1
    assert refused > 40


def test_an_image_keeps_its_side_of_the_split_as_the_set_grows():
    examples = [Example(np.full((2, 2, 3), level, np.uint8), {}) for level in range(200)]
    few, many = ({id(each) for each in split(some)[1]} for some in (examples[:50], examples[::-1]))
    assert few == many & {id(each) for each in examples[:50]}
    assert 25 < len(many) < 55
    with pytest.raises(BadData, match="too few"):
        split(examples[:1])
