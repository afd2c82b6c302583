import struct
from contextlib import suppress

import numpy as np
import pytest

from labtree.files import BadFile
from labtree.perception.clouds import BadCloud, Mounting, cloud_files, from_point_cloud2, read_cloud, save_ply
from tests.formats.damage import chance, with_bytes_changed  # noqa: F401

POINTS = np.array([[0.25, -0.5, 0.125], [0.5, 0.5, 0.5], [0.5, 0.5, 0.5], [1.5, 2, -3]], np.float32)
STORED = np.array([POINTS[0], [np.nan] * 3, POINTS[1], POINTS[2], [0, 0, 0], POINTS[3]])
TEXT = "".join(f"7 {z} {x} {y}\n" for x, y, z in STORED).encode()


def records(order="<"):
    """With a field before the coordinates, which are out of order and of two sizes."""
    return b"".join(struct.pack(f"{order}Bdff", 7, z, x, y) for x, y, z in STORED)


def ply(encoding, body, before="", after=""):
    fields = "".join(f"property {each}\n" for each in ("uchar red", "double z", "float x", "float32 y"))
    header = f"ply\nformat {encoding} 1.0\ncomment é\n{before}element vertex 6\n{fields}{after}end_header\n"
    return header.encode() + body


def pcd(encoding, body):
    fields = "FIELDS red z x y\nSIZE 1 8 4 4\nTYPE U F F F\nCOUNT 1 1 1 1\n"
    shape = "WIDTH 3\nHEIGHT 2\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS 6\n"
    return f"# .PCD v0.7\nVERSION 0.7\n{fields}{shape}DATA {encoding}\n".encode() + body


def compressed():
    """In LZF, with literal runs, a short copy that overlaps itself and a long copy."""
    z, x, y = (STORED[:, axis].astype(kind).tobytes() for axis, kind in ((2, "<f8"), (0, "<f4"), (1, "<f4")))
    assert z[16:24] == z[24:32] and not any(z[24:30])

    def literal(data):
        return bytes([len(data) - 1]) + data

    packed = literal(b"\7") + bytes([3 << 5, 0]) + literal(z[:24]) + bytes([7 << 5, 5, 7]) + literal(z[38:])
    packed += literal(x) + literal(y)
    return struct.pack("<II", len(packed), 6 * 17) + packed


FACES = "element face 1\nproperty list uchar int vertex_indices\n"
FILES = {
    "ascii PLY": ply("ascii", TEXT + b"3 0 1 2\n", after=FACES),
    "little-endian PLY": ply("binary_little_endian", records()),
    "big-endian PLY, faces first": ply(
        "binary_big_endian", struct.pack(">B3i", 3, 0, 1, 2) + records(">"), FACES
    ),
    "PLY from Windows": b"\xef\xbb\xbf"
    + ply("ascii", TEXT.replace(b"nan", b"-nan(ind)")).replace(b"\n", b"\r\n"),
    "PLY from PowerShell": ply("ascii", TEXT).decode().encode("utf-16"),
    "ascii PCD": pcd("ascii", TEXT),
    "binary PCD": pcd("binary", records() + bytes(40)),
    "compressed PCD": pcd("binary_compressed", compressed()),
}


@pytest.fixture
def read(tmp_path):
    def save_and_read(data, mounting=None):
        (tmp_path / "scan").write_bytes(data)
        return read_cloud(tmp_path / "scan", mounting)

    return save_and_read


@pytest.mark.parametrize("name", FILES)
def test_every_encoding_gives_the_measured_points(read, name):
    cloud = read(FILES[name])
    assert cloud.dtype == np.float32
    assert cloud.tolist() == POINTS.tolist()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "it is empty"),
        (b"x,y,z\n1,2,3\n", "neither a PLY nor a PCD"),
        (FILES["little-endian PLY"][:-1], "cut short"),
        (FILES["compressed PCD"][:-1], "cut short"),
        (FILES["compressed PCD"].replace(bytes([3 << 5, 0]), bytes([3 << 5, 9])), "damaged"),
        (FILES["ascii PCD"][:60], "ends within its header"),
        (FILES["ascii PCD"] + TEXT, "promises 6 points, but it has 12"),
        (
            FILES["ascii PCD"].replace(b"0.25", b"0,25"),
            "scan:12: '0,25' is not a number. Save it with decimal",
        ),
        (FILES["ascii PCD"].replace(b"7 nan ", b""), "scan:13: this point has 2 values"),
        (FILES["ascii PLY"].replace(b"double z", b"double depth"), "its points have no z"),
        (FILES["ascii PLY"].replace(b"double", b"quad"), "scan:6: 'quad' is not one of PLY's types"),
        (FILES["little-endian PLY"].replace(b"vertex 6", b"vertex 999999999999"), "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_file_is_refused_with_the_cause(read, data, words):
    with pytest.raises(BadFile) as caught:
        read(data)
    assert words in str(caught.value)


@pytest.mark.parametrize("name", FILES)
def test_a_damaged_file_gives_finite_points_or_is_refused(read, name, chance):  # noqa: F811
    for _ in range(500):
        with suppress(BadFile):
            cloud = read(with_bytes_changed(FILES[name], chance), chance.choice([None, Mounting()]))
            assert cloud.shape[1:] == (3,)
            assert np.isfinite(cloud).all()


def test_saved_clouds_are_listed_in_order_and_read_back(tmp_path):
    for name in ("scan10.ply", "scan2.PLY", "._scan2.ply", "notes.txt"):
        save_ply(tmp_path / name, POINTS)
    assert [file.name for file in cloud_files(tmp_path)] == ["scan2.PLY", "scan10.ply"]
    assert np.array_equal(read_cloud(tmp_path / "scan10.ply"), POINTS)


def test_a_mounting_scales_turns_and_shifts():
    quarter_turn = Mounting("mm", (1, 2, 3), (0, 0, 0.5**0.5, 0.5**0.5))
    assert quarter_turn.to_base(np.array([[100, 0, 500]], np.float32))[0] == pytest.approx([1, 2.1, 3.5])


@pytest.mark.parametrize(("unit", "scale", "advice"), [("m", 1000, "to mm"), ("mm", 1, "to m$")])
def test_a_wrong_unit_is_noticed(unit, scale, advice):
    with pytest.raises(BadCloud, match=f"set the unit {advice}"):
        Mounting(unit).to_base(POINTS * scale)


def message(order="<"):
    """Two rows, each with padding at its end."""
    data = records(order)
    fields = [("red", 0, 2), ("z", 1, 8), ("x", 9, 7), ("y", 13, 7)]
    return {
        "height": 2,
        "width": 3,
        "point_step": 17,
        "row_step": 56,
        "is_bigendian": order == ">",
        "fields": [{"name": name, "offset": at, "datatype": kind, "count": 1} for name, at, kind in fields],
        "data": data[:51] + bytes(5) + data[51:] + bytes(5),
    }


@pytest.mark.parametrize("order", "<>")
def test_a_point_cloud2_is_read_by_its_own_layout(order):
    assert np.array_equal(from_point_cloud2(message(order)), POINTS)


def test_a_damaged_point_cloud2_gives_finite_points_or_is_refused(chance):  # noqa: F811
    for _ in range(2000):
        damaged = message()
        damaged["data"] = with_bytes_changed(damaged["data"], chance)
        for _ in range(2):
            part = chance.choice([damaged, damaged, *damaged["fields"]])
            key = chance.choice([key for key, value in part.items() if type(value) is int])
            part[key] = chance.choice([0, 1, 2, 7, 16, 255, 2**32 - 1])
        with suppress(BadCloud):
            assert np.isfinite(from_point_cloud2(damaged)).all()
