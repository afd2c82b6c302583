import json
import math

import pytest

import labtree
from labtree import Failure
from labtree.behaviours.mosquito.calibration_file import read_matrix, write_matrix
from labtree.drivers.mosquito_vision import Pixel
from tests.mosquito.support import assert_parked, observe
from tests.vision.support import run_rendered, run_rendered_steps

KNOCKED = {"dissector_camera.shift": [-300, 400], "dissector_camera.roll": -3}
MATRIX = ((50.0, 0.5, -1.0), (0.25, -50.0, 5000.0))


def aiming_error(outcome):
    """At the corners of the pick area, and in the slot beyond it where the neck is located."""
    view, workcell = outcome.devices["dissector_camera"]._view, outcome.devices["workcell"]
    points = [(3000, -3000), (11_000, 3000), (12_700, 0)]
    return max(math.dist(workcell.to_counts(Pixel(*view.to_pixels(point))), point) for point in points)


def looks(outcome):
    return len(outcome.channels["dissector_view"])


@pytest.mark.parametrize(("seed", "mounting"), [(0, {}), (1, KNOCKED), (2, {"dissector_camera.roll": 6})])
def test_it_finds_how_the_camera_is_mounted(seed, mounting):
    outcome = run_rendered("mosquito-calibration", mounting, seed=seed)
    assert outcome.status == "success", outcome.failure
    assert aiming_error(outcome) < 75
    assert_parked(outcome)


def test_a_saved_calibration_is_reused_until_the_camera_is_knocked(tmp_path):
    file = tmp_path / "new folder" / "camera.json"
    keep = {"workcell.calibration_file": str(file)}
    first = run_rendered_steps(tmp_path, "succeed", keep)
    saved = read_matrix(file)
    assert (looks(first), first.devices["workcell"].pixels_to_counts) == (12, saved)

    second = run_rendered_steps(tmp_path, "succeed", keep)
    assert (looks(second), second.devices["workcell"].pixels_to_counts) == (4, saved)

    third = run_rendered_steps(tmp_path, "succeed", keep | KNOCKED)
    assert looks(third) == 4 + 12
    assert aiming_error(third) < 75
    assert read_matrix(file) == third.devices["workcell"].pixels_to_counts != saved


@pytest.mark.parametrize(
    "fault",
    [
        {"dissector_camera.defocus": 12},
        {"dissector_camera.shift": [8000, 0]},
        {"workcell.calibration_tolerance": 1},
    ],
)
def test_a_bad_fit_stops_the_line_and_leaves_the_saved_one(tmp_path, fault):
    file = tmp_path / "camera.json"
    write_matrix(file, MATRIX)
    outcome = run_rendered("mosquito", {"workcell.calibration_file": str(file), **fault})
    assert (outcome.status, outcome.failure.code) == ("failure", "BAD_CALIBRATION")
    assert outcome.metrics["picked"] == 0
    assert read_matrix(file) == MATRIX
    assert_parked(outcome)


@pytest.mark.parametrize("fail", ["sight_gripper:CAMERA_FAILED@3", "sight_gripper:hang@3", "hover:cancel@3"])
def test_the_gripper_is_raised_however_it_ends(fail):
    outcome = run_rendered("mosquito-calibration", fail=[fail])
    assert outcome.status in ("failure", "cancelled")
    assert outcome.devices["workcell"].pixels_to_counts is None
    assert_parked(outcome)


def test_it_needs_no_images():
    run = labtree.load("mosquito-calibration", rig="mosquito-sim", set={"vision.keypoint_error": 0})
    x_row, y_row = observe(run).devices["workcell"].pixels_to_counts
    assert [*x_row, *y_row] == pytest.approx([50, 0, 0, 0, -50, 5000], abs=1e-6)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_file_reads_however_an_editor_saved_it(tmp_path, encoding):
    file = tmp_path / "camera.json"
    file.write_text(json.dumps({"pixels_to_counts": MATRIX}, indent=1), encoding, newline="\r\n")
    assert read_matrix(file) == MATRIX


@pytest.mark.parametrize(
    "text",
    [
        "labtree: 1",
        "[]",
        "{}",
        '{"pixels_to_counts": [[1, 2, 3], [4, 5, NaN]]}',
        '{"pixels_to_counts": [[1]]}',
    ],
)
def test_a_file_that_is_something_else_is_never_overwritten(tmp_path, text):
    file = tmp_path / "camera.json"
    file.write_text(text)
    with pytest.raises(Failure, match=r"BAD_CALIBRATION_FILE: .*camera\.json is not JSON with"):
        write_matrix(file, MATRIX)
    assert file.read_text() == text
