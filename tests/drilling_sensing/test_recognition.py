"""The shipped networks, and the devices round them."""

import asyncio
import csv
import shutil

import numpy as np
import pytest

import labtree
from labtree.drivers.camera import Camera
from labtree.perception.drilling.force import ForceRecogniser
from labtree.perception.drilling.image import ImageRecogniser
from labtree.perception.drilling.learning.scoring import score_forces, score_images
from labtree.perception.drilling.readings import Passage
from labtree.perception.drilling.weights import SHIPPED
from labtree.perception.model import BadModel
from labtree.planners.drilling.ring import angles
from labtree.sim.drilling.rendering.scene import Scene
from labtree.sim.drilling.rendering.studio import Studio
from labtree.sim.drilling.rendering.trials import HELD_OUT, trial
from tests.drilling_sensing.support import play
from tests.drivers.support import failure_of

RECOGNITION = "labtree.drivers.drilling.recognition"
LOPSIDED = 0.6 + 0.3 * np.sin(angles(320) + 0.5)
NOTHING = np.zeros(320)


def photograph(levels=LOPSIDED, exposure=0, tip=None, kind="egg", **soiling):
    scene = Scene(levels, np.full(320, 340.0), NOTHING, NOTHING, NOTHING, tip)._replace(**soiling)
    return Studio(kind, 0.2, np.random.default_rng(3)).photograph(scene, np.random.default_rng(exposure))


def through_camera(folder, frames, script, kind="egg", **options):
    class Slides(Camera):
        simulated = True

        async def frame(self):
            await asyncio.sleep(0.6)
            return frames.pop(0)

    devices = {
        "camera": {"driver": "Slides"},
        "networks": {"driver": f"{RECOGNITION}:Networks", "specimen": kind},
        "sight": {"driver": f"{RECOGNITION}:CameraSight", **options},
    }
    play(folder, lambda rig: script(rig.sight), devices, leaves=[Slides])


@pytest.mark.parametrize(("kind", "mape", "near"), [("egg", 15, 88), ("mouse", 24, 77)])
def test_a_sample_of_held_out_trials_meets_the_papers_figures(kind, mape, near):
    trials = [trial(kind, HELD_OUT, 0, number) for number in range(5)]
    images = score_images(ImageRecogniser(kind), [each for one in trials for each in one.pictures], "")
    forces = score_forces(ForceRecogniser(kind), [one.recording for one in trials], "")
    error, read, refused, overlap = (score.value for score in images)
    assert error <= mape
    assert min(read, refused, overlap) >= 85
    assert forces[0].value >= near


@pytest.mark.parametrize(
    ("mounted", "options"),
    [
        (lambda frame: frame, {}),
        (np.rot90, {"x_axis": 90}),
        (np.flipud, {"mirrored": True}),
        (lambda frame: np.pad(frame, ((30, 50), (100, 10), (0, 0))), {"square": [100, 30, 192]}),
        (lambda frame: np.pad(frame.repeat(7, 0).repeat(7, 1), ((0, 0), (300, 300), (0, 0))), {}),
    ],
)
def test_the_points_keep_their_places_however_the_camera_is_mounted(tmp_path, mounted, options):
    async def script(sight):
        look = await sight.look()
        assert not look.hidden.any()
        assert np.abs(look.levels - LOPSIDED[::10]).mean() < 0.12

    through_camera(tmp_path, [mounted(photograph())], script, **options)


@pytest.mark.parametrize("soiling", ["dust", "glare", "blood"])
def test_soiling_and_the_drill_are_found_where_they_are(tmp_path, soiling):
    async def script(sight):
        look = await sight.look()
        assert look.hidden[0] and not look.hidden[8:25].any()
        found = getattr(look, soiling)
        assert found[16] > max(0.3, 2 * found[8], 2 * found[24])

    patch = np.clip(2 - np.abs(np.arange(320) - 160) / 15, 0, 1)
    frame = photograph(tip=(4000, 0), kind="mouse", **{soiling: patch})
    through_camera(tmp_path, [frame], script, "mouse")


@pytest.mark.parametrize(
    ("then", "words"),
    [
        (lambda: [np.full((192, 192, 3), 9, np.uint8)], "blank"),
        (lambda: [photograph(), photograph()], "same image"),
        (lambda: [photograph(NOTHING)], "gone from view"),
    ],
)
def test_an_image_that_would_read_as_uncut_fails(tmp_path, then, words):
    frames = [photograph(), *then()]

    async def script(sight):
        while len(frames) > 1:
            await sight.look()
        failure = await failure_of(sight.look())
        assert (failure.code, words in failure.message) == ("CAMERA_FAILED", True)

    through_camera(tmp_path, frames, script)


def passage(rows, first, last):
    rows = rows[first:last].astype(float)
    return Passage(np.arange(first, last) % 320, rows[:, :3], rows[:, 3:6], rows[:, 6])


def test_the_force_answers_do_not_depend_on_the_length_of_a_step():
    rows = trial("egg", HELD_OUT, 0, 0).recording.rows[2000:2060]
    whole, stepwise = ForceRecogniser("egg").feel(passage(rows, 0, 60)), ForceRecogniser("egg")
    steps = [stepwise.feel(passage(rows, first, first + 2)) for first in range(0, 60, 2)]
    assert np.concatenate([step.under for step in steps]) == pytest.approx(whole.under, abs=1e-4)
    assert steps[-1].ahead == pytest.approx(whole.ahead, abs=1e-4)
    assert whole.ahead.shape == (80,)


def test_forces_are_recorded_for_labelling(tmp_path):
    async def script(rig):
        await rig.touch.feel(passage(np.full((3, 7), 0.25), 0, 3))
        assert (
            "no number" in (await failure_of(rig.touch.feel(passage(np.full((1, 7), np.nan), 0, 1)))).message
        )

    devices = {
        "networks": {"driver": f"{RECOGNITION}:Networks", "specimen": "egg"},
        "touch": {"driver": f"{RECOGNITION}:NetworkTouch", "record": "one.csv"},
    }
    play(tmp_path, script, devices)
    rows = list(csv.DictReader((tmp_path / "one.csv").read_text().splitlines()))
    assert [(row["fz"], row["level"]) for row in rows] == [("0.25", "")] * 3
    with pytest.raises(labtree.TreeError, match="must be a new file"):
        play(tmp_path, script, devices)


def test_weights_for_something_else_are_refused(tmp_path):
    shutil.copy(SHIPPED / "mouse-image.onnx", tmp_path / "egg-image.onnx")
    with pytest.raises(BadModel, match="not the image network for drilling the egg"):
        ImageRecogniser("egg", tmp_path)
    with pytest.raises(labtree.TreeError, match="cannot read these weights"):
        labtree.run("drilling", "drilling-rendered", set={"networks.weights": str(tmp_path / "none")})
