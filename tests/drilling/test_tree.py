"""What the tree `drilling` adds to the paper's."""

import asyncio
from functools import cache

import numpy as np
import pytest

import labtree
from labtree.behaviours.drilling import Window
from labtree.events import Asked
from labtree.sim.drilling import DrillingWorld
from labtree.sim.drilling.surface import Glare
from tests.drilling.support import SEED, drill, drill_steps

MOUSE = "drilling-mouse"
QUICK = {"turn": 8, "feed": 12}  # the same cut in half the steps


def beside(folder, meddle, options=(), **arguments):
    """The whole tree, while `meddle(world, progress)` is called once a second."""

    @labtree.action
    async def meddling(world: DrillingWorld, window: Window) -> None:
        while True:
            await asyncio.sleep(1)
            meddle(world, window.progress)

    both = "parallel: {need: first, do: [drill_window, meddling]}"
    steps = f"start_air, {{{both}, always: stop_spindle}}"
    return drill_steps(folder, steps, {**QUICK, **dict(options)}, "drilling", leaves=[meddling], **arguments)


@cache
def undisturbed():
    return drill(options=QUICK)


def is_safe(run):
    world = run.world
    return not (
        world.spindle_is_on or world.is_in_groove or run.metrics["violations"] or run.metrics["ruptured"]
    )


def is_good(run):
    return is_safe(run) and (run.status, run.metrics["success"]) == ("success", 1)


@pytest.mark.parametrize("rig", ["drilling-egg", MOUSE])
def test_a_sample_beats_the_paper_in_little_more_time(rig):
    seeds = range(10_000, 10_004)  # the paper's tree fails on the first
    old, new = (
        [drill(tree, seed=seed, rig=rig) for seed in seeds] for tree in ("drilling-paper", "drilling")
    )
    assert not all(map(is_good, old))
    assert all(map(is_good, new))
    assert sum(run.metrics["minutes"] for run in new) < 1.2 * sum(run.metrics["minutes"] for run in old)


def test_coarse_steps_cut_as_fine_ones_do():
    coarse, fine = undisturbed(), drill(options={**QUICK, "drill.period": 0.2, "sight.period": 0.2})
    assert is_good(coarse) and is_good(fine)
    assert coarse.metrics["minutes"] == pytest.approx(fine.metrics["minutes"], rel=0.1)


def test_only_a_bridge_is_touched_up(tmp_path):
    held, touching_up = [], []

    def meddle(world, progress):
        heights = progress.path.heights
        if np.count_nonzero(progress.levels == 1) > 250 and progress.levels[100] < 1:
            touching_up.append(heights.copy())
        elif not touching_up and (held or progress.levels[100] > 0.1):  # this arc falls behind
            held.append(heights[85:115].copy())
            heights[85:115] = held[0]

    run = beside(tmp_path, meddle)
    assert is_good(run)
    assert "touching up" in run.log
    sunk = touching_up[0] - touching_up[-1]
    assert sunk[90:110].min() > 50
    assert np.median(sunk) < 5


def test_a_spot_that_looks_half_cut_from_the_start_leaves_no_step_in_the_path(tmp_path):
    def meddle(world, progress):
        progress.fusion.levels[200:220] = np.maximum(progress.fusion.levels[200:220], 0.5)

    run = beside(tmp_path, meddle)
    assert is_good(run)
    assert np.abs(np.diff(run.window.progress.path.heights)).max() < 150


def test_dust_is_blown_away_with_the_drill_aside(tmp_path):
    dust = []

    def meddle(world, progress):
        if 150 <= world.time < 151:
            world.specimen.surface.dust[:] = 1
        if world.time > 150:
            dust.append(world.specimen.surface.dust.mean())

    run = beside(tmp_path, meddle)
    assert is_good(run)
    assert run.recovered["DUST"]
    assert dust[8] < 0.1


def test_dust_that_stays_costs_the_camera(tmp_path):
    def meddle(world, progress):
        world.specimen.surface.dust[:] = 1000 * (world.time > 140)

    run = beside(tmp_path, meddle)
    assert is_good(run)
    assert "by force alone" in run.log


def test_glare_is_waited_out_and_not_taken_for_a_cut(tmp_path):
    heights, levels = [], []

    def meddle(world, progress):
        world.specimen.surface._glares = [Glare(140, 170, 40, 400)]
        if 139 < world.time < 169:
            heights.append(progress.path.heights.copy())
            levels.append(progress.fusion.levels.mean())

    run = beside(tmp_path, meddle)
    assert is_good(run)
    assert run.recovered["GLARE"] == 1
    assert np.array_equal(heights[3], heights[-1])
    assert levels[-1] < levels[0] + 0.05


def test_bleeding_stops_the_spindle_until_it_is_swabbed(tmp_path):
    bloody = []

    def meddle(world, progress):
        if world.time < 2:
            world.specimen.surface._vessel_depth = 0.3
        if world.specimen.surface.blood.any():
            bloody.append(world.spindle_is_on)

    run = beside(tmp_path, meddle)
    assert is_good(run)
    assert "bleeding" in run.log
    assert bloody.count(False) > 15 > bloody.count(True)


def test_blood_that_stays_ends_the_run():
    run = drill(options=QUICK, fail=["no_blood:BLEEDING@100+"])
    assert (run.code, is_safe(run)) == ("BLEEDING", True)


@pytest.mark.parametrize(("sensor", "words"), [("sight", "by force alone"), ("force", "by image alone")])
def test_it_goes_on_with_one_sensor_more_slowly(sensor, words):
    both, one = undisturbed(), drill(options={**QUICK, f"{sensor}.outage": [140, 9999]})
    assert is_good(one)
    assert words in one.log
    assert one.metrics["minutes"] > 1.2 * both.metrics["minutes"]


@pytest.mark.parametrize("sensor", ["sight", "force"])
def test_a_short_outage_costs_no_sensor(sensor):
    run = drill(options={**QUICK, f"{sensor}.outage": [100, 104]})
    assert is_good(run)
    assert run.vars["camera_faults"] + run.vars["force_faults"] == 1
    assert run.vars["seeing"] and run.vars["feeling"]


@pytest.mark.parametrize(("tree", "code"), [("drilling", "NO_SENSOR"), ("drilling-paper", "BLIND")])
def test_without_sensors_the_drill_is_lifted(tree, code):
    run = drill(tree, {**QUICK, "sight.outage": [120, 9999], "force.outage": [120, 9999]})
    assert (run.code, is_safe(run)) == (code, True)


@pytest.mark.parametrize("from_level", [0, 0.4])
def test_a_force_sensor_that_feels_nothing_is_given_up(tmp_path, from_level):
    def meddle(world, progress):
        specimen = world.specimen
        if specimen.shell.levels.mean() >= from_level:
            specimen.cut, specimen.pressure[:] = specimen.shell.cut, 0

    run = beside(tmp_path, meddle)
    assert is_safe(run)
    assert run.recovered["NUMB"] == 1
    assert "by image alone" in run.log


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"most_force": 0.15}, "TOO_MUCH_FORCE"),
        ({"deepest_groove": 100}, "TOO_DEEP"),
        ({"reach": 300}, "TOO_DEEP"),
    ],
)
def test_the_limits_end_the_run_before_the_membrane(options, code):
    run = drill(options={**QUICK, **options})
    assert (run.code, is_safe(run)) == (code, True)
    assert run.world.specimen.shell.overshoot < 0


@pytest.mark.parametrize(
    "fault", ["force_is_below:TOO_MUCH_FORCE@150", "no_glare:GLARE@150", "image_is_fresh:STALE_IMAGE@150"]
)
def test_progress_survives_an_interruption(fault):
    plain, run = undisturbed(), drill(options=QUICK, fail=[fault])
    assert is_good(run)
    assert run.recovered[fault.partition(":")[2].partition("@")[0]]
    assert np.all(np.diff([cut.value["phase"] for cut in run.cuts]) >= 0)
    assert run.metrics["minutes"] < plain.metrics["minutes"] + 0.6


def test_a_halt_in_the_groove_lifts_the_drill_and_stops_the_spindle():
    run = drill(options=QUICK, max_time=150)
    assert run.world.specimen.shell.levels.max() > 0.2
    assert (run.code, is_safe(run), run.world.air_is_on) == ("TIMEOUT", True, False)


def test_nothing_starts_unless_the_operator_confirms():
    run = labtree.load("drilling", seed=SEED)
    reader = run.events.subscribe([Asked])

    async def decline():
        with run.attended():
            running = asyncio.ensure_future(run.run_async())
            while not (asked := reader.drain()):
                await asyncio.sleep(0.01)
            run.answer(asked[0].number, "cancel")
            return await running

    result = asyncio.run(decline())
    assert (result.failure.code, result.metrics["minutes"]) == ("DECLINED", 0)
