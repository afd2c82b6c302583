import os
import re
import sys
import textwrap

import numpy as np
import pytest
import torch

from labtree.cli import main
from labtree.perception.keypoints import crops
from labtree.perception.keypoints.coco import read_coco
from labtree.perception.keypoints.detector import KeypointDetector
from labtree.perception.keypoints.example import Example, split
from labtree.perception.keypoints.learning import learn
from labtree.perception.keypoints.network import KeypointNetwork
from labtree.perception.keypoints.scoring import score
from labtree.perception.model import BadModel, Model
from labtree.perception.mosquito import KEYPOINTS, SHIPPED_WEIGHTS
from labtree.perception.training import BadData, Job
from labtree.perception.training.export import load_onnx, save_onnx
from labtree.perception.training.loop import fit
from tests.vision.support import write_coco

TINY = ["--steps", "2", "--renders", "4"]


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def dot(rng):
    image = rng.integers(0, 60, (128, 128, 3), np.uint8)
    column, row = rng.integers(20, 108, 2)
    image[row - 2 : row + 3, column - 2 : column + 3] = 255
    return Example(image, {"dot": [(column, row)]})


def test_a_crop_carries_its_labels_with_it():
    rng = np.random.default_rng(0)
    images, points, known = crops.batch([dot(rng) for _ in range(40)], ["dot", "other"], rng)
    assert known.tolist() == [[True, False]] * 40
    inside = [
        (image, point)
        for image, point in zip(images, points[:, 0, 0], strict=True)
        if max(abs(point - 56)) < 50
    ]
    assert len(inside) > 25
    for image, point in inside:
        assert np.argwhere(image[..., 1] > 150).mean(axis=0)[::-1] == pytest.approx(point, abs=0.5)


def test_it_learns_from_scratch(tmp_path, monkeypatch):
    monkeypatch.setattr(crops, "SIZE", 32)
    rng, out = np.random.default_rng(0), tmp_path / "dot.onnx"
    learn([[dot(rng) for _ in range(50)]], ["dot"], Job(out, steps=200), None)
    error, found = score(KeypointDetector(out), [dot(rng) for _ in range(20)], "dots", ["dot"])
    assert error.value < 1
    assert found.value >= 90


def test_the_shipped_weights_are_the_torch_networks():
    network = KeypointNetwork(len(KEYPOINTS)).eval()
    load_onnx(network, SHIPPED_WEIGHTS)
    image = np.random.default_rng(0).integers(0, 255, (1, 48, 80, 3), np.uint8)
    (maps,) = Model(SHIPPED_WEIGHTS).run(image)
    assert np.allclose(network(torch.from_numpy(image)).detach(), maps, atol=1e-2)
    with pytest.raises(BadModel, match="for another network"):
        load_onnx(KeypointNetwork(3), SHIPPED_WEIGHTS)


def test_equal_parameters_survive_a_round_trip(tmp_path):
    first, second = KeypointNetwork(1), KeypointNetwork(1)  # untrained, so its norms are all alike
    save_onnx(first, {"image": torch.zeros((1, 32, 32, 3), dtype=torch.uint8)}, tmp_path / "a.onnx")
    load_onnx(second, tmp_path / "a.onnx")
    assert all(map(torch.equal, first.state_dict().values(), second.state_dict().values()))


def test_a_loss_that_is_no_number_ends_training(tmp_path):
    network = torch.nn.Linear(1, 1)
    with pytest.raises(BadData, match="the loss is nan at step 1"):
        fit(network, lambda: network.bias.sum() * torch.nan, Job(tmp_path), steps=5, learning_rate=0.1)


def test_fine_tuning_learns_a_bench_that_the_shipped_weights_cannot_see(tmp_path, capsys):
    file = write_coco(tmp_path, 50, look=lambda image: 255 - image)  # dark-field lighting
    _, held_out = split(read_coco([file], KEYPOINTS, 50, 50))
    before = {each.name: each.value for each in score(KeypointDetector(SHIPPED_WEIGHTS), held_out, "", [])}
    assert before["mosquito: right when there"] < 30

    assert (
        main(["train", "mosquito", "--data", str(file), "--fine-tune", "--steps", "120", "--renders", "40"])
        == 0
    )
    output = capsys.readouterr()
    renders, own = output.out.split("Held out from your images")
    assert float(re.search(r"mosquito: right when there +([\d.]+) %", own)[1]) > 70
    assert (
        float(re.search(r"gripper: right when there +([\d.]+) %", renders)[1]) > 70
    )  # labelled in renders only
    assert "gripper" not in own
    assert "Training 120/120" in output.err
    assert KeypointDetector(tmp_path / "mosquito.onnx").names == KEYPOINTS


def test_one_seed_gives_the_same_weights(tmp_path):
    for name, seed in (("a", "1"), ("b", "1"), ("c", "2")):
        assert main(["train", "mosquito", *TINY, "--seed", seed, "--out", name]) == 0
    a, b, c = ((tmp_path / name).read_bytes() for name in "abc")
    assert a == b != c


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["mosqito"], "Did you mean 'mosquito'?"),
        (["mosquito", "--out", "mine.onnx"], "it exists already"),
        (["mosquito", "--out", "no/folder.onnx"], "cannot write there"),
        (["mosquito", "--data", "none.json"], "none.json: cannot be read"),
        (["mosquito", "--from", "mine.onnx"], "mine.onnx: this is not an ONNX network"),
    ],
)
def test_bad_input_is_refused_before_the_work_and_leaves_nothing(tmp_path, capsys, words, message):
    (tmp_path / "mine.onnx").write_text("precious")
    assert main(["train", *words]) == 2
    errors = capsys.readouterr().err
    assert message in errors
    assert "Rendering" not in errors
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"mine.onnx": "precious"}


@pytest.mark.parametrize("option", ["--steps=0", "--renders=-1", "--pixel-size=nan", "--seed=-1"])
def test_bad_numbers_are_refused(capsys, option):
    with pytest.raises(SystemExit):
        main(["train", "mosquito", option])
    assert f"argument {option.partition('=')[0]}: must be" in capsys.readouterr().err


def test_without_torch_it_names_the_extra(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "torch", None)
    assert main(["train", "mosquito"]) == 2
    assert 'pip install ".[train]"' in capsys.readouterr().err


def test_a_users_package_can_add_a_trainer(tmp_path, labtree_cli):
    (tmp_path / "lab-1.dist-info").mkdir()
    (tmp_path / "lab-1.dist-info" / "METADATA").write_text("Name: lab\nVersion: 1\n")
    (tmp_path / "lab-1.dist-info" / "entry_points.txt").write_text(
        "[labtree.trainers]\nplates = lab:Plates\n"
    )
    source = """
        from labtree.perception.training import Score, Trainer

        class Plates(Trainer):
            suffix = ""

            def add_arguments(self, parser):
                parser.add_argument("--wells", type=int)

            def train(self, job):
                job.out.mkdir()
                (job.out / "wells").write_text(str(sum(job.track(job.options.wells, "Counting"))))
                return [Score("plates", "wells found", 97.5, "%", 40)]
    """
    (tmp_path / "lab.py").write_text(textwrap.dedent(source))
    done = labtree_cli("train", "plates", "--wells", 4, env={**os.environ, "PYTHONPATH": str(tmp_path)})
    assert done.returncode == 0, done.stderr
    assert re.search(r"wells found +97.50 % +of 40\nWrote plates", done.stdout)
    assert (tmp_path / "plates" / "wells").read_text() == "6"
