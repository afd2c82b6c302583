import numpy as np
import pytest

from labtree.perception.clouds import Mounting, save_ply
from labtree.perception.training import BadData
from labtree.perception.tubes import RackReader
from labtree.perception.tubes.registration import measured_types, register
from labtree.planners.tubes.geometry import TUBES, RackPose, TubeType
from labtree.sim.tubes.scanning import StandingRack, scan
from labtree.sim.tubes.scanning.samples import HELD_OUT, sample
from labtree.sim.tubes.scanning.scoring import score
from tests.tubes_sensing.rules import grid

WITH_NEW = {**TUBES, 4: TubeType("new", 0.1, 0.013, 0.012, 0.015)}
PATTERN = "4040404000 0404040400 4040404010 0404040000 4040400020"


def save_scans(folder, count, tubes=WITH_NEW, racks=1, scale=1):
    """Every other rack is set down the other way round."""
    for number in range(count):
        poses = [RackPose(0.3 + 0.02 * number, 0.25 * each - 0.1, 3.0 * number) for each in range(racks)]
        standing = [StandingRack(pose, grid(PATTERN)) for pose in poses]
        save_ply(
            folder / f"scan{number}.ply", scale * scan(standing, np.random.default_rng(number), tubes=tubes)
        )


@pytest.mark.timeout(900)
def test_training_learns_a_new_type_and_keeps_the_old(labtree_cli, tmp_path):
    def holes_right(reader):
        scans = (sample(HELD_OUT, 5, number, WITH_NEW) for number in range(20))
        return {each.name: each.value for each in score(reader, scans, "")}["holes right"]

    save_scans(tmp_path, 5, scale=1000)
    (tmp_path / "pattern.csv").write_text("\n".join(";".join(row) for row in PATTERN.split()))
    options = ["--data", tmp_path, "--unit", "mm", "--fine-tune", "--steps", 300, "--scans", 100]
    done = labtree_cli("train", "tubes", *options, "--out", tmp_path / "mine.onnx")
    assert done.returncode == 0, done.stderr
    assert "your scans" in done.stdout
    reader = RackReader(tmp_path / "mine.onnx")
    assert reader.tubes[4].length == pytest.approx(0.1, abs=0.001)
    assert reader.tubes[4].diameter == pytest.approx(0.013, abs=0.0015)
    assert {kind: reader.tubes[kind] for kind in TUBES} == TUBES
    assert holes_right(RackReader()) < 95
    assert holes_right(reader) > 98


def test_labels_follow_the_rack_whichever_way_round_it_stands(tmp_path):
    save_scans(tmp_path, 2)
    first, second = register([tmp_path], PATTERN, Mounting(), TUBES)
    assert first.holes.kinds.tolist() == np.ravel(grid(PATTERN)).tolist() == second.holes.kinds[::-1].tolist()
    assert sorted(measured_types([first, second], TUBES)) == [1, 2, 4]


@pytest.mark.parametrize(
    ("pattern", "scans", "words"),
    [
        (None, {}, "its scans have no pattern"),
        ("1112223330", {}, "scan0.ply: either way round, it does not match its pattern"),
        ("111", {}, "3 digits for 10 holes"),
        (PATTERN, {"racks": 0}, "no rack is found"),
        (PATTERN, {"racks": 2}, "it shows 2 racks"),
        (PATTERN, {"scale": 1000}, "set the unit to mm"),
    ],
)
def test_scans_that_would_teach_nonsense_are_refused(tmp_path, pattern, scans, words):
    save_scans(tmp_path, 1, **scans)
    with pytest.raises(BadData) as caught:
        register([tmp_path], pattern, Mounting(), TUBES)
    assert words in str(caught.value)


def test_a_new_number_for_a_known_tube_is_refused(labtree_cli, tmp_path):
    save_scans(tmp_path, 1, {**TUBES, 4: TUBES[3]})
    done = labtree_cli(
        "train", "tubes", "--data", tmp_path, "--pattern", PATTERN, "--out", tmp_path / "mine.onnx"
    )
    assert done.returncode != 0
    assert "like the known type 3" in " ".join(done.stderr.split())
    assert not (tmp_path / "mine.onnx").exists()
