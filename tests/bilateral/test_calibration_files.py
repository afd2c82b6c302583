"""The calibration file, and the sheets to print."""

import json
import random
import re

import cv2
import numpy as np
import pytest

import labtree
from labtree.files import BadFile
from labtree.perception.bilateral import board, sheets
from labtree.perception.bilateral.calibration_file import as_data, read_calibration, write_calibration
from labtree.perception.bilateral.detection import find_checkerboard, find_markers
from tests.bilateral.support import SHIPPED_CALIBRATION

TEXT = SHIPPED_CALIBRATION.read_text()
PIXELS = 6000  # a metre


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_calibration_survives_an_editor_and_saving_again(tmp_path, encoding):
    file = tmp_path / "c.json"
    file.write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    write_calibration(file, read_calibration(file))
    assert file.read_text() == TEXT


@pytest.mark.parametrize(
    ("path", "value", "why"),
    [
        (["labtree_bilateral_calibration"], 2, "reads only format 1"),
        (["bases", "left", 0, 3], -150, "'bases.left' is more than 10 m away"),
        (["bases", "psm1", 0, 0], 2, "'bases.psm1' is not a rigid transform"),
        (["hand_eye", 1, 3], float("nan"), "'hand_eye' must be four rows of four numbers"),
        (["cameras", "right", "focal"], [0, 480], "'cameras.right' needs"),
        (["mounts"], {}, "'mounts.left' is missing"),
    ],
)
def test_a_wrong_value_is_named(tmp_path, path, value, why):
    data = inner = json.loads(TEXT)
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = value
    (tmp_path / "c.json").write_text(json.dumps(data))
    with pytest.raises(BadFile, match=why):
        read_calibration(tmp_path / "c.json")


def test_any_damage_gives_a_calibration_or_a_refusal(tmp_path):
    chance, file, refused = random.Random(0), tmp_path / "c.json", 0
    tokens = re.findall(r'"[^"]*"|[-\w.]+|\s+|.', TEXT)
    junk = ["", "null", "true", "NaN", "1e999", "9" * 5000, "[]", "{}", '"left"', "[" * 5000, "-1", "\0", ","]
    for _ in range(500):
        damaged = list(tokens)
        for _ in range(chance.randint(1, 2)):
            damaged[chance.randrange(len(damaged))] = chance.choice(chance.choice([junk, tokens]))
        file.write_text("".join(damaged))
        try:
            json.dumps(as_data(read_calibration(file)), allow_nan=False)
        except BadFile:
            refused += 1
    assert 250 < refused < 500


def printed(page):
    """The page's squares as an image, and a function that takes its pixels to metres from its centre."""
    size = (np.array(sheets.PAGE) * PIXELS).round().astype(int)
    image = np.full((size[1], size[0]), 255, np.uint8)
    for numbers in re.findall(r"^(\S+) (\S+) (\S+) (\S+) re$", page, re.MULTILINE):
        x, y, width, height = (round(float(each) * 0.0254 / 72 * PIXELS) for each in numbers)
        left, bottom = size[0] // 2 + x, size[1] // 2 - y
        image[bottom - height : bottom, left : left + width] = 0
    image = cv2.cvtColor(cv2.GaussianBlur(image, (5, 5), 1), cv2.COLOR_GRAY2RGB)
    return image, lambda pixels: (pixels + 0.5 - size // 2) * (1, -1) / PIXELS


def test_the_printed_patterns_are_found_where_the_calibration_takes_them_to_be(tmp_path):
    file = tmp_path / "board.pdf"
    assert labtree.run("bilateral-board", set={"file": str(file)}).status == "success"
    text = file.read_text()
    first, second = re.findall(r"\nstream\n(.*?)\nendstream", text, re.DOTALL)

    image, to_metres = printed(first)
    assert to_metres(find_markers(image)) == pytest.approx(
        board.MARKER_CORNERS.reshape(-1, 3)[:, :2], abs=1e-4
    )
    circles = np.array(re.findall(r"^(\S+) (\S+) m .* c f$", first, re.MULTILINE), float) * 0.0254 / 72
    assert circles - (0.0025, 0) == pytest.approx(board.DOTS[:, :2], abs=1e-6)

    image, to_metres = printed(second)
    corners = to_metres(find_checkerboard(image))
    assert corners * np.sign(corners[-1, 0]) == pytest.approx(board.CHECKER_CORNERS[:, :2], abs=1e-4)

    assert text[int(text.split()[-2]) :].startswith("xref")
    for number, offset in enumerate(re.findall(r"^(\d{10}) 00000 n", text, re.MULTILINE), 1):
        assert text[int(offset) :].startswith(f"{number} 0 obj")


def test_the_sheets_replace_only_an_earlier_copy(tmp_path):
    file = tmp_path / "board.pdf"
    assert [labtree.run("bilateral-board", set={"file": str(file)}).status for _ in range(2)] == [
        "success"
    ] * 2
    file.write_text("%PDF-1.4\nmy thesis")
    assert "would be lost" in labtree.run("bilateral-board", set={"file": str(file)}).failure.message
    assert file.read_text().endswith("my thesis")
