"""`labtree train drilling`, and the folders of a user's own data."""

import random

import cv2
import numpy as np
import pytest

from labtree.perception.drilling.image import SIDE, ImageRecogniser
from labtree.perception.drilling.learning.own_data import read_own_data
from labtree.perception.drilling.learning.scoring import score_images
from labtree.perception.training import BadData
from labtree.sim.drilling.rendering.trials import HELD_OUT, trial

RECORDING, INDEX = "forces/a.csv", "images.csv"


@pytest.fixture(scope="module")
def simulated():
    return trial("egg", HELD_OUT, 0, 1)


def write_data(folder, simulated):
    (folder / "forces").mkdir(parents=True)
    table = np.column_stack(simulated.recording)[-420:]
    for name in "ab":
        header = "fx,fy,fz,x,y,z,feed,level"
        np.savetxt(folder / f"forces/{name}.csv", table, "%.4f", ",", header=header, comments="")
    lines = ["image,label,x,y,radius"]
    for number, picture in enumerate(simulated.pictures[:3]):
        label = np.where(picture.maps[1] > 127, 255, np.rint(picture.maps[0] / 2.55)).astype(np.uint8)
        cv2.imwrite(str(folder / f"{number}.png"), picture.image[..., ::-1])
        cv2.imwrite(str(folder / f"{number}-label.png"), label)
        lines.append(
            f"{number}.png,{number}-label.png," + ",".join(f"{SIDE * at:.1f}" for at in picture.circle)
        )
    (folder / INDEX).write_text("\n".join(lines) + "\n")
    return folder


@pytest.fixture
def data(tmp_path, simulated):
    return write_data(tmp_path / "data", simulated)


def rewrite(file, change, encoding="utf-8"):
    file.write_bytes(change(file.read_text()).encode(encoding))


def test_own_data_reads_as_it_was_labelled_and_the_last_is_held_out(data, simulated):
    training, held_out = read_own_data([data])
    assert [len(part) for part in (*training, *held_out)] == [2, 1, 1, 1]
    assert training.recordings[0].levels == pytest.approx(simulated.recording.levels[-420:], abs=1e-4)
    for read, written in zip(training.pictures + held_out.pictures, simulated.pictures, strict=False):
        assert np.nanmean(np.abs(read.levels - written.levels)) < 0.03


@pytest.mark.parametrize(
    ("change", "encoding"),
    [
        (lambda text: text.replace(",", ";").replace(".", ",").replace("\n", "\r\n"), "utf-8-sig"),
        (lambda text: text.replace(",", "\t").upper() + "\t\t\n\n", "utf-16"),
        (lambda text: "Egg 7, by the window\n\n" + text.replace(",", ";"), "utf-8"),
    ],
)
def test_a_spreadsheets_file_gives_the_same(data, change, encoding):
    before = read_own_data([data])[0].recordings[0]
    rewrite(data / RECORDING, change, encoding)
    assert np.array_equal(read_own_data([data])[0].recordings[0].rows, before.rows)


@pytest.mark.parametrize(
    ("file", "change", "words"),
    [
        (RECORDING, lambda text: text.replace("level", "done"), "a.csv:1: the header must name"),
        (RECORDING, lambda text: text + "0,0,0,4000,0,0,6,85\n", "a.csv:422: level runs from 0 to 1"),
        (RECORDING, lambda text: text + "0,0,0,4000,0,0,6,\n", "a.csv:422: level must be a number"),
        (RECORDING, lambda text: text + '0,0,0,4000,0,"-1,250",6,1\n', "a.csv:422: '-1,250' could be"),
        (RECORDING, lambda text: text + "0,0,0,4,0,0,6,1\n", "a.csv:422: x and y are in µm"),
        (RECORDING, lambda text: "\n".join(text.splitlines()[:50]), "needs 400 samples"),
        (INDEX, lambda text: text.replace("1.png", "gone.png"), "images.csv:3: 'gone.png' cannot be read"),
        (INDEX, lambda text: text.replace("0-label", "0"), "images.csv:2: 0.png must be grey"),
        (INDEX, lambda text: text + "0.png,0-label.png,20,96,70\n", "images.csv:5: the circle must lie in"),
    ],
)
def test_bad_data_is_refused_with_file_line_and_cause(data, file, change, words):
    rewrite(data / file, change)
    with pytest.raises(BadData, match=words):
        read_own_data([data])


def test_damaged_files_give_only_bad_data(data):
    (data / "forces/b.csv").unlink()
    rng, refused = random.Random(1), 0
    for _ in range(90):
        file = data / rng.choice([RECORDING, INDEX, INDEX, "0-label.png"])
        sound = file.read_bytes()
        at = rng.randrange(len(sound))
        junk = rng.choice([b"", b'"', b",", b"\0", b"\n", b"e99", b"nan", b"\xff", b"-", b"99999999"])
        file.write_bytes(sound[:at] + junk + sound[at + rng.choice([0, 1, 5, len(sound)]) :])
        try:
            training, _ = read_own_data([data])
            assert all(np.isfinite(recording.rows).all() for recording in training.recordings)
        except BadData as error:
            refused += 1
            assert str(data) in str(error)
        file.write_bytes(sound)
    assert 20 < refused < 90


@pytest.mark.timeout(600)
def test_training_on_own_data_by_transfer_from_the_egg(data, simulated, tmp_path, labtree_cli):
    pytest.importorskip("torch")
    words = ["train", "drilling", "--data", data, "--trials", 1, "--steps", 2, "--out", tmp_path / "mine"]
    refusal = labtree_cli(*words)
    assert (refusal.returncode, "--specimen" in refusal.stderr) == (2, True)
    done = labtree_cli(*words, "--specimen", "mouse")
    assert done.returncode == 0, done.stderr
    assert "your data" in done.stdout
    made = sorted((tmp_path / "mine").iterdir())
    assert [file.name for file in made] == ["mouse-force.onnx", "mouse-image.onnx"]
    # Two steps from the egg's weights still read an egg, which two steps from nothing would not.
    scores = score_images(ImageRecogniser("mouse", tmp_path / "mine"), simulated.pictures, "")
    assert scores[0].value < 50
