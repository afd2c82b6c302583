"""Pins the calibrated simulator. If this fails, the figures in docs/drilling.md no longer hold."""

from dataclasses import astuple

import numpy as np
import pytest

from labtree.planners.drilling.ring import angles
from labtree.sim.drilling.materials import EGG, MOUSE
from labtree.sim.drilling.specimen import Specimen
from tests.drilling.support import drill


def fingerprint(material):
    """Every number of the material, and the mean of each quantity over a fixed cut of ten specimens."""
    rows = []
    for seed in range(10):
        specimen = Specimen(material, seed)
        shell, surface, errors = specimen.shell, specimen.surface, specimen.errors
        for turn in range(1, 16):
            heights = shell.top - 25 * turn
            contact = specimen.cut(
                np.column_stack([4000 * np.cos(angles(320)), 4000 * np.sin(angles(320)), heights])
            )
            surface.advance(16 * turn, shell.levels, True, turn == 8)
            look, feel = (
                errors.look(16 * turn, 20 * turn),
                errors.feel(16 * turn, contact.points, contact.pressure),
            )
            seen = [*look, feel.under, feel.ahead, np.abs(specimen.forces.of(contact))]
            rows.append([shell.top.min(), shell.overshoot, shell.bridge, *map(np.mean, seen)])
    return [*np.hstack(astuple(material)[1:]), *np.mean(rows, axis=0)]


# fmt: off
FINGERPRINTS = {
    "egg": [
        310, 400, 0.04, 22, 28, 20, 60, 6, 600, 1200, 50, 150, 170, 240, 0, 0.3, 0.1505, 0.886, 0.007, 1.55,
        0.2, 0, -4607.57, -123.104, 177.1, 0.4094, 0.21875, 0.181614, 0, 0, 0.583647, 0.581277, 0.0771901,
    ],
    "mouse": [
        260, 340, 0.1, 18, 30, 60, 200, 15, 1000, 2200, 55, 130, 120, 180, 0.2, 1, 0.2432, 0.7743, 0.009,
        1.3, 0.25, 0.3, -5127.03, -49.2832, 144.436, 0.454633, 0.21875, 0.251477, 0.00174826, 0.0297324,
        0.653351, 0.653159, 0.0534886,
    ],
}
# fmt: on


@pytest.mark.parametrize("material", [EGG, MOUSE], ids=lambda material: material.kind)
def test_the_simulator_is_frozen(material):
    assert fingerprint(material) == pytest.approx(FINGERPRINTS[material.kind], rel=1e-4)


@pytest.mark.parametrize(
    ("rig", "options", "successes", "minutes"),
    [
        ("drilling-egg", {"plane_fit": False, "force": False}, [0, 1, 1, 1], 14.0),
        ("drilling-egg", {"force": False}, [0, 1, 1, 1], 7.86),
        ("drilling-egg", {}, [0, 1, 1, 1], 7.66),
        ("drilling-mouse", {}, [0, 1, 1, 1], 9.06),
    ],
)
def test_a_sample_of_the_calibration_runs(rig, options, successes, minutes):
    runs = [drill("drilling-paper", options, seed, rig=rig) for seed in range(10_000, 10_004)]
    assert [run.metrics["success"] for run in runs] == successes
    assert np.mean([run.metrics["minutes"] for run in runs]) == pytest.approx(minutes, abs=0.1)
    assert {(run.status, run.metrics["violations"]) for run in runs} == {("success", 0)}
