"""Sensors that answer, but wrongly; and settings that would do harm."""

import numpy as np
import pytest

import labtree
from labtree.sim.drilling import StatisticalSight, StatisticalTouch
from tests.drilling.support import drill
from tests.drilling.test_tree import MOUSE, QUICK, beside, is_good, is_safe

ARC = np.arange(32) < 4


@pytest.fixture
def distort(monkeypatch):
    def distort(device, method, change):
        sound = getattr(device, method)

        async def distorted(self, *arguments):
            return change(await sound(self, *arguments), self._world.time)

        monkeypatch.setattr(device, method, distorted)

    return distort


def scaled(gain):
    return lambda feel, _: feel._replace(under=gain * feel.under, ahead=gain * feel.ahead)


def test_a_force_that_has_never_felt_anything_is_not_trusted_alone(distort):
    distort(StatisticalTouch, "feel", scaled(0))
    run = drill(options={**QUICK, "sight.outage": [10, 9999]})
    assert (run.code, run.world.specimen.shell.levels.max()) == ("NO_SENSOR", 0)


def test_a_camera_that_has_never_seen_anything_is_not_trusted_alone():
    run = drill(options={**QUICK, "force.outage": [10, 9999]})
    assert (run.code, run.world.specimen.shell.levels.max()) == ("NO_SENSOR", 0)


@pytest.mark.parametrize(("tree", "code"), [("drilling", "NO_SENSOR"), ("drilling-paper", "BLIND")])
def test_an_arc_that_is_never_in_view_is_not_fed(distort, tree, code):
    distort(StatisticalSight, "look", lambda look, _: look._replace(hidden=look.hidden | ARC))
    run = drill(tree, {**QUICK, "force": False})
    assert (run.code, run.world.specimen.shell.levels.max()) == (code, 0)


def test_an_arc_that_always_reads_uncut_meets_the_depth_guard(distort):
    distort(StatisticalSight, "look", lambda look, _: look._replace(levels=look.levels * ~ARC))
    run = drill(options={**QUICK, "force": False})
    assert (run.code, run.metrics["violations"]) == ("TOO_DEEP", 0)


@pytest.mark.parametrize("gain", [0.65, 0.4])
def test_the_camera_stops_a_force_that_reads_low(distort, gain):
    distort(StatisticalTouch, "feel", scaled(gain))
    assert drill(options=QUICK, rig=MOUSE).world.specimen.shell.overshoot < 150


@pytest.mark.parametrize(
    ("device", "method", "field", "words"),
    [
        (StatisticalSight, "look", "levels", "by force alone"),
        (StatisticalTouch, "feel", "ahead", "by image alone"),
    ],
)
@pytest.mark.parametrize("value", [np.nan, 7])
def test_a_reading_that_is_no_level_is_a_failure_of_its_sensor(distort, device, method, field, words, value):
    def change(reading, time):
        return reading._replace(**{field: getattr(reading, field) + value}) if time > 140 else reading

    distort(device, method, change)
    run = drill(options=QUICK)
    assert is_good(run)
    assert words in run.log


def test_a_specimen_that_has_risen_is_felt_on_the_way_back_in(tmp_path):
    def meddle(world, progress):
        shell = world.specimen.shell
        if world.is_aside and not risen:
            risen.append(True)
            for surface in (shell.top, shell.floor, shell._last_turn):
                surface += 450
        if risen:
            entries.append(progress.entered_at)

    risen, entries = [], []
    run = beside(tmp_path, meddle, fail=["no_dust:DUST@250"])
    assert run.recovered["TOO_MUCH_FORCE"]
    assert len(set(entries[:6])) == 1  # the first entry was never completed


@pytest.mark.parametrize("tree", ["drilling", "drilling-paper"])
@pytest.mark.parametrize(
    "options",
    [{"feed": 60}, {"turn": 120}, {"feed": -6}, {"feed": 6000}, {"window.blind_after": 3600}],
    ids=str,
)
def test_a_harmful_setting_is_refused_on_loading(tree, options):
    with pytest.raises(labtree.TreeError, match=next(iter(options)).rpartition(".")[2]):
        labtree.load(tree, set=options)


@pytest.mark.parametrize(
    "options",
    [
        {"alone": 10},
        {"alone": -1},
        {"bridge": 0},
        {"spare": 0.5},
        {"radius": 8000},
        {"window.aside": [0, 0, 9]},
    ],
    ids=str,
)
def test_or_else_before_the_spindle_starts(options):
    run = drill(options=options)
    assert (run.code, run.metrics["minutes"], is_safe(run)) == ("BAD_SETTING", 0, True)
