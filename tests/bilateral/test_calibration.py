"""The tree `bilateral-calibrate`, and how `bilateral` loads, makes and renews a calibration."""

import asyncio
import json
import shutil
import threading
from pathlib import Path

import numpy as np
import pytest

import labtree
from labtree import events
from labtree.behaviours.bilateral.calibration import Calibrations
from labtree.perception.bilateral.board import DOTS
from labtree.perception.bilateral.calibration_file import read_calibration
from labtree.planners.frames import difference
from labtree.sim.bilateral.calibration import technician
from labtree.sim.bilateral.scene import HAND_EYE, OPTICS, Scene
from tests.bilateral.support import PATIENCE, SHIPPED_CALIBRATION, Session, stage

BRIEF = {"world.script": [{"time": 0.5}]}
CAREFUL = {"technician.blunders": 0}


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def calibrate(settings=(), **options):
    return Session(settings, "bilateral-calibrate", **options)


def recalibrate(folder, arms, settings=(), meddle=None):
    async def scenario(devices):
        for arm in arms:
            devices.scene.move_base(arm)
        if meddle:
            await meddle(devices)
        await asyncio.Event().wait()

    return stage(folder, scenario, settings, beside="[{wait: 1s}, recalibrate_moved_bases]")


def fitted(session):
    return [log.partition(":")[0] for log in session.logs if " poses, " in log]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_every_part_is_found_and_saved(seed):
    session = calibrate(seed=seed)
    assert (session.outcome, session.metrics["violations"]) == ("success", 0)
    saved = read_calibration(Path("bilateral-calibration.json"))
    metres, radians = np.max([difference(saved.bases[arm], base) for arm, base in Scene().bases.items()], 0)
    assert 0.05 < session.metrics["error_mm"] == pytest.approx(1000 * metres)
    assert session.metrics["error_deg"] == pytest.approx(np.degrees(radians))
    assert session.metrics["error_mm"] < 1
    assert session.metrics["error_deg"] < 0.5
    assert np.less(difference(saved.hand_eye, HAND_EYE), (0.001, np.radians(0.5))).all()
    assert difference(saved.optics.left_to_right, OPTICS.left_to_right)[0] < 0.0002
    assert saved.optics.right.focal == pytest.approx(OPTICS.right.focal, rel=0.005)


def test_blunders_are_taken_again_in_every_kind_of_step():
    session = calibrate({"technician.blunders": 0.2})
    assert (session.outcome, session.metrics["violations"]) == ("success", 0)
    assert session.metrics["error_mm"] < 1
    retries = [event.failure for event in session.events if isinstance(event, events.Retrying)]
    blamed = {failure.message.partition(":")[0] for failure in retries if failure.code == "BAD_POSES"}
    assert {"the hand-eye transform", "the base of 'left'", "the base of 'ecm'"} <= blamed
    assert any("checkerboard" in each.message or "optics" in each.message for each in retries)


def test_an_unsteady_hand_is_asked_for_more_poses(tmp_path):
    def poses(hand_mm):
        session = recalibrate(tmp_path, ["left"], {**CAREFUL, "technician.hand_mm": hand_mm})
        assert session.outcome == "success"
        return 12 + 4 * session.retries.count("FEW_POSES")

    assert poses(0.1) == 12 < 20 <= poses(0.5)


def test_a_result_that_stays_poor_is_neither_used_nor_saved():
    shutil.copy(SHIPPED_CALIBRATION, "bilateral-calibration.json")
    session = calibrate({"technician.hand_mm": 2})
    assert session.outcome in ("BAD_POSES", "FEW_POSES")
    assert "the base of 'left'" in session.result.failure.message
    assert "error_mm" not in session.metrics
    assert Path("bilateral-calibration.json").read_bytes() == SHIPPED_CALIBRATION.read_bytes()


def test_an_endoscope_that_sees_nothing_ends_in_a_failure():
    session = calibrate(fail=["record_pose:NOT_SEEN@all"])
    assert session.result.failure.message == "the optics: only 0 poses could be measured"


def test_without_the_checks_a_bad_frame_is_a_violation(tmp_path):
    lax = {"residual_mm": 100, "uncertainty_mm": 100, "uncertainty_deg": 100, "seat_mm": 100}
    session = recalibrate(tmp_path, ["left"], {"technician.arm_mm": 3, "calibration.tolerances": lax})
    assert session.metrics["violations"] == 1
    assert "a base frame was put to use with 'left'" in session.logs[-1]


def test_a_board_that_was_shrunk_to_fit_the_page_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(technician, "DOTS", 0.98 * DOTS)
    session = recalibrate(tmp_path, ["left"], CAREFUL)
    assert session.outcome == "WRONG_SCALE"
    assert "Print it at 100%" in session.result.failure.message


@pytest.mark.parametrize("arm", ["right", "ecm"])
def test_only_a_moved_base_is_measured_and_only_with_the_board_in_its_seat(tmp_path, arm):
    session = recalibrate(tmp_path, [arm], {**CAREFUL, "technician.misplaces": 1})
    assert (session.outcome, session.interruptions) == ("success", ["BOARD_MISPLACED"])
    assert fitted(session) == [f"the base of '{arm}'"]
    assert session.metrics["error_mm"] < 1


def test_a_base_that_is_knocked_between_touches_is_touched_again(tmp_path):
    async def knock(devices):
        while "left" not in devices.scene.guided:
            await asyncio.sleep(1)
        await asyncio.sleep(10)
        devices.scene.move_base("left", shift=(0.002, 0, 0), turn=(0, 0, 0))

    session = recalibrate(tmp_path, ["left"], CAREFUL, knock)
    retries = [event.failure.message for event in session.events if isinstance(event, events.Retrying)]
    assert retries[0] == "the base of 'left': the base has moved between poses"
    assert (session.outcome, session.metrics["violations"]) == ("success", 0)


@pytest.mark.parametrize("arm", ["left", "ecm"])
def test_an_arm_that_is_still_moving_is_not_measured(tmp_path, arm):
    async def wobble(devices):
        scene = devices.scene
        while True:
            await asyncio.sleep(0.01)
            if arm == "ecm":
                scene.effector[0, 3] += 0.0002
            elif arm in scene.guided:
                scene.guided[arm] += 0.00002

    assert recalibrate(tmp_path, ["left"], CAREFUL, wobble).outcome == "NOT_STILL"


def test_a_session_makes_a_missing_file_then_loads_it_and_renews_it():
    settings = {**BRIEF, "calibration_file": "mine.json"}
    made, loaded = Session(settings), Session(settings, seed=1)
    assert (made.outcome, len(fitted(made)), loaded.outcome, fitted(loaded)) == ("success", 7, "success", [])
    assert made.metrics["error_mm"] == loaded.metrics["error_mm"]

    before = json.loads(Path("mine.json").read_text())
    assert Session({**settings, "world.base_moves": {"psm1": 0.1}}).outcome == "success"
    after = json.loads(Path("mine.json").read_text())
    assert [arm for arm, base in after["bases"].items() if base != before["bases"][arm]] == ["psm1"]


def test_the_default_session_leaves_no_file_and_keeps_the_shipped_one():
    shipped = SHIPPED_CALIBRATION.read_bytes()
    assert fitted(Session({**BRIEF, "world.base_moves": {"psm1": 0.1}})) == ["the base of 'psm1'"]
    assert (list(Path().iterdir()), SHIPPED_CALIBRATION.read_bytes()) == ([], shipped)


@pytest.mark.parametrize("tree", ["bilateral", "bilateral-calibrate"])
@pytest.mark.parametrize(
    ("name", "why"),
    [("notes.txt", "notes.txt:1: this is no calibration"), ("no/c.json", "cannot be written")],
)
def test_an_unusable_file_is_refused_before_the_first_pose(tree, name, why):
    Path("notes.txt").write_text("my notes")
    session = Session({"calibration_file": name}, tree)
    assert (session.outcome, session.result.elapsed) == ("BAD_CALIBRATION_FILE", 0)
    assert why in session.result.failure.message
    assert Path("notes.txt").read_text() == "my notes"


def test_simulated_and_real_calibrations_are_kept_apart(monkeypatch):
    real = json.dumps(json.loads(SHIPPED_CALIBRATION.read_text()) | {"simulated": False})
    Path("bilateral-calibration.json").write_text(real)
    assert "would replace this real one" in calibrate().result.failure.message
    assert Path("bilateral-calibration.json").read_text() == real
    monkeypatch.setattr(Calibrations, "measures_a_simulation", False)
    assert "made on the simulator" in Session().result.failure.message


def test_a_failed_save_does_not_cost_the_measurements():
    session = calibrate(fail=["save_calibration:BAD_CALIBRATION_FILE"])
    assert (session.outcome, len(fitted(session))) == ("success", 7)
    assert Path("bilateral-calibration.json").exists()


def test_without_a_technician_a_person_is_asked():
    run = labtree.load("bilateral-calibrate", fail=["rig_has_technician:NO_TECHNICIAN@all"])
    reader, questions = run.events.subscribe([events.Asked]), []
    with run.attended():
        thread = threading.Thread(target=run.run)
        thread.start()
        for _ in range(PATIENCE * 100):
            for asked in reader.drain():
                questions.append(asked.question)
                run.answer(asked.number, "done")
            if len(questions) >= 4:
                break
            thread.join(0.01)
        run.cancel()
        thread.join()
    assert questions[0].startswith("Hold the checkerboard still about 10 cm away, at the centre")
    assert questions[0] == questions[2] != questions[3], "nobody held it, so it is asked for thrice"
