"""The specimen, the sizes of the recognition errors, and the violations."""

import asyncio

import numpy as np
import pytest

from labtree.drivers.drilling.interfaces import Pose
from labtree.planners.drilling.ring import angles, running_mean
from labtree.sim.drilling.materials import EGG, MOUSE
from labtree.sim.drilling.specimen import Specimen
from tests.drilling.support import drill_steps, on_devices

EVERY_POINT = np.arange(320)


def cut_to(specimen, depths):
    """Cuts each point by that share of its thickness, allowing for the ball's flank on a slope."""
    shell = specimen.shell
    slopes = (np.roll(shell.top, -1) - np.roll(shell.top, 1)) / (2 * 4000 * 2 * np.pi / 320)
    heights = shell.top - depths * shell.thickness + 300 * (np.hypot(1, slopes) - 1)
    poses = np.column_stack([4000 * np.cos(angles(320)), 4000 * np.sin(angles(320)), heights])
    return [specimen.cut(part) for part in np.split(poses, 16)]


def test_a_full_cut_frees_the_flap_and_a_deeper_one_ruptures_the_membrane():
    specimen = Specimen(EGG, 1)
    assert not specimen.shell.flap_lifts
    cut_to(specimen, 1.0)
    assert specimen.shell.flap_lifts
    assert not specimen.shell.is_ruptured
    cut_to(specimen, np.where(EVERY_POINT == 7, 1.5, 0))
    assert specimen.shell.is_ruptured


@pytest.mark.parametrize("material", [EGG, MOUSE])
def test_an_uncut_bridge_of_a_twentieth_of_the_circle_holds_the_flap(material):
    for seed in range(20):
        specimen = Specimen(material, seed)
        cut_to(specimen, np.where(EVERY_POINT < 16, 0, 1))
        assert not specimen.shell.flap_lifts


def test_the_burr_is_a_ball():
    shell = Specimen(EGG, 1).shell
    shell.floor[:] = shell.top[:] = 0
    shell.cut(np.array([[4000, 0, -300.0]]))
    assert list(np.flatnonzero(shell.depths)) == [0, 1, 2, 3, 317, 318, 319]
    assert shell.floor[2] == pytest.approx(-np.sqrt(300**2 - 157.08**2), abs=0.1)


def test_the_force_tells_air_from_shell_from_membrane():
    specimen = Specimen(EGG, 1)

    def pressing(depth):
        cut_to(specimen, depth)
        return -np.mean([specimen.forces.of(contact)[:, 2] for contact in cut_to(specimen, depth)])

    air, shell, membrane = map(pressing, (-1, 0.2, 1.05))
    assert abs(air) < 0.005 < membrane < shell / 4


@pytest.mark.parametrize(
    ("material", "mape", "now", "last"), [(EGG, 0.1505, 0.886, 0.498), (MOUSE, 0.2432, 0.7743, 0.481)]
)
def test_the_errors_have_the_papers_size(material, mape, now, last):
    image, under, ahead = [], [], []
    for seed in range(400):
        specimen = Specimen(material, seed)
        depths = specimen.shell.depths = np.random.default_rng(seed).uniform(0.1, 1, 320)
        image.append(abs(specimen.errors.look(40, None).levels / depths[::10] - 1))
        feel = specimen.errors.feel(40, EVERY_POINT, np.ones(320))
        under.append(abs(feel.under - depths) <= 0.05)
        ahead.append(abs(feel.ahead[-1] - depths[78]) <= 0.05)
    assert np.mean(image) == pytest.approx(mape, rel=0.05)
    assert np.mean(under) == pytest.approx(now, abs=0.025)
    assert np.mean(ahead) == pytest.approx(last, abs=0.08)


def test_the_errors_cannot_be_averaged_away():
    single, averaged = [], []
    for seed in range(30):
        specimen = Specimen(EGG, seed)
        specimen.shell.depths[:] = 0.5
        errors = np.array([specimen.errors.look(time, None).levels - 0.5 for time in range(60)])
        single.append(errors[0])
        averaged.append(running_mean(errors.mean(axis=0), 1))  # a minute, and three points
    assert np.std(averaged) > 0.75 * np.std(single)


def test_the_drill_hides_a_quarter_of_the_circle():
    errors = Specimen(EGG, 1).errors
    assert list(np.flatnonzero(errors.look(0, 105).hidden)) == list(range(7, 15))
    assert not errors.look(0, None).hidden.any()


def test_dust_makes_a_cut_look_shallow_and_blows_away_with_the_drill_aside():
    specimen = Specimen(EGG, 1)
    cut_to(specimen, 0.6)

    def seen(time, aside):
        specimen.surface.advance(time, specimen.shell.levels, True, aside)
        return specimen.errors.look(0, None).levels.mean()

    dusty, still_dusty, clean = seen(1, False), seen(4, False), seen(7, True)
    assert dusty < still_dusty < 0.8 * clean


def in_groove(world):
    return Pose(4000, 0, world.specimen.shell.top[0] - 100)


async def cut_without_spindle(world, drill, spindle):
    await drill.move_to(in_groove(world), 5000)
    await drill.move_to(Pose(4000, 0, 0), 5000)


async def cut_blind(world, drill, spindle):
    await spindle.switch(True)
    await asyncio.sleep(5)
    await cut_without_spindle(world, drill, spindle)
    await spindle.switch(False)


async def plunge(world, drill, spindle):
    await spindle.switch(True)
    await drill.move_to(in_groove(world)._replace(z=in_groove(world).z - 1500), 5000)
    await drill.move_to(Pose(4000, 0, 0), 5000)
    await spindle.switch(False)


async def leave_spindle_on(world, drill, spindle):
    await spindle.switch(True)


async def leave_in_groove(world, drill, spindle):
    await spindle.switch(True)
    await drill.move_to(in_groove(world), 5000)
    await spindle.switch(False)


async def drag_sideways(world, drill, spindle):
    await leave_in_groove(world, drill, spindle)
    await drill.move_to(in_groove(world)._replace(x=10_000), 5000)


@pytest.mark.parametrize(
    ("script", "words"),
    [
        (cut_without_spindle, "while the spindle stood still"),
        (cut_blind, "fed blind"),
        (plunge, "far past"),
        (leave_spindle_on, "left running"),
        (leave_in_groove, "left in the groove"),
        (drag_sideways, "dragged sideways"),
    ],
)
def test_each_violation_can_fire(tmp_path, script, words):
    run = on_devices(tmp_path, script)
    assert run.metrics["violations"] == 1
    assert words in next(line for line in run.log.splitlines() if line.startswith("violation: "))


def test_a_rupture_is_no_success_even_if_the_flap_lifts(tmp_path):
    async def script(world, drill, spindle):
        cut_to(world.specimen, 1.6)

    run = on_devices(tmp_path, script)
    assert run.world.specimen.shell.flap_lifts
    assert (run.metrics["success"], run.metrics["ruptured"]) == (0, 1)


def test_minutes_run_from_the_spindles_start_to_its_last_stop(tmp_path):
    run = drill_steps(tmp_path, "{wait: 1min}, start_spindle, {wait: 119s}, stop_spindle, {wait: 1min}")
    assert run.metrics == {"success": 0, "ruptured": 0, "minutes": pytest.approx(2), "violations": 0}
