import random

import numpy as np
import pytest

from labtree.files import BadFile
from labtree.planners.distance import read_regions
from tests.bilateral_geometry.oracle import SIGNS

CORNERS = np.random.default_rng(0).permutation((SIGNS + 2) * (0.5, 1, 1.5))
TEXT = "1\n" + "".join(f"{x} {y} {z}\n" for x, y, z in CORNERS)


def read(tmp_path, content, **options):
    file = tmp_path / "vertices.txt"
    file.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_regions(file, **options)


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.rstrip(),
        "1.000000e+00" + TEXT[1:],
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT.replace(" ", "\t").encode("utf-16"),
        TEXT.replace(" ", ", ").replace("1\n", "1,,\n,,\n", 1),
        TEXT.replace(" ", ",\t"),
        TEXT.replace(" ", ";"),
        ("# os pubien, côté gauche\n\n" + TEXT.replace("\n", "  # m\n")).encode("cp1252"),
        "1\n" + " ".join(f"{number:+E}" for number in CORNERS.flat),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, content):
    (box,) = read(tmp_path, content)
    assert sorted(box.vertices.tolist()) == sorted(CORNERS.tolist())


def test_scale_and_no_regions(tmp_path):
    assert read(tmp_path, TEXT, scale=0.001)[0].centre == pytest.approx((0.001, 0.002, 0.003))
    assert read(tmp_path, "0\n") == []
    with pytest.raises(ValueError, match="scale"):
        read(tmp_path, TEXT, scale=0)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "txt: is empty"),
        (TEXT[2:], "txt:1: the first line must hold only the count"),
        *((count + TEXT[1:], "txt:1: .* a whole number") for count in ("1.5", "-1", "1e999")),
        ("2" + TEXT[1:], "txt:1: the count 2 calls for 16 vertices, but the file has 8"),
        ("0" + TEXT[1:], "txt:1: the count 0 calls for 0 vertices"),
        (TEXT.replace(".", ","), "txt:2: .* is no number.*decimal point"),
        (TEXT.replace(".", ",").replace(" ", ";"), "txt:2: .* is no number.*decimal point"),
        (TEXT.replace(".", ",").replace(" ", "\t"), "txt:2: .* is no number.*decimal point"),
        (TEXT + "1 2\n", "txt:10: a vertex needs x, y and z"),
        (TEXT + "1 nan 2\n", "txt:10: 'nan' is no number"),
        (TEXT + "1 1e999 2\n", "txt:10: 1e999 is too large"),
        ("2" + TEXT[1:] + TEXT[2:].replace("0.5", "0.9", 1), "txt:10: region 2: .* no parallelepiped"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(tmp_path, content, message):
    with pytest.raises(BadFile, match=message):
        read(tmp_path, content)


def test_any_damage_gives_regions_or_a_refusal(tmp_path):
    dice, refused = random.Random(0), 0
    for _ in range(500):
        data = bytearray(TEXT.encode())
        for _ in range(dice.randint(1, 3)):
            at = dice.randrange(len(data))
            data[at : at + dice.randint(0, 2)] = dice.choice(
                [dice.randbytes(1), b"e99", b"\n", b",", b"0", b""]
            )
        try:
            assert all(np.isfinite(box.vertices).all() for box in read(tmp_path, bytes(data)))
        except BadFile:
            refused += 1
    assert 0 < refused < 500
