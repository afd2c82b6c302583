"""The paper's equations, and the two traps of its plane fit."""

import numpy as np
import pytest

from labtree.perception.drilling.fusion import Fusion
from labtree.perception.drilling.readings import Feel, Look, Samples, force_accuracy
from labtree.planners.drilling.path import Path, stroke
from labtree.planners.drilling.plane import plane_offsets
from labtree.planners.drilling.ring import angles
from labtree.planners.drilling.spline import constrained_spline
from labtree.planners.drilling.stopping import bridges, has_bridge, is_mostly_cut


def look(levels, hidden=False):
    return Look(np.broadcast_to(levels, 32), np.broadcast_to(hidden, 32), *np.zeros((3, 32)))


def feel(point, level):
    return Feel(np.array([point]), np.array([level]), np.full(80, level))


def spline_as_printed(heights, turned):
    """Eq. 9-13, with a matrix for each piece."""
    count, gap = len(heights), 2 * np.pi / len(heights)

    def slope(i):
        before, after = (
            heights[i % count] - heights[(i - 1) % count],
            heights[(i + 1) % count] - heights[i % count],
        )
        return 2 / (gap / after + gap / before) if before * after > 0 else 0

    i = int(turned // gap)
    ends = (i * gap, (i + 1) * gap)
    matrix = [[1, p, p**2, p**3] for p in ends] + [[0, 1, 2 * p, 3 * p**2] for p in ends]
    terms = np.linalg.solve(matrix, [heights[i], heights[(i + 1) % count], slope(i), slope(i + 1)])
    return terms @ turned ** np.arange(4)


@pytest.mark.parametrize("seed", range(5))
def test_the_spline_is_the_papers_and_never_overshoots(seed):
    rng = np.random.default_rng(seed)
    knots = rng.normal(0, 100, 32).round(-1 - seed % 2)  # with steps and level stretches
    positions = np.append(rng.uniform(0, 32, 300), [0.5, 31.5])
    heights = constrained_spline(knots, positions)
    assert heights == pytest.approx([spline_as_printed(knots, p * np.pi / 16) for p in positions], abs=1e-5)
    left, right = knots[positions.astype(int)], np.roll(knots, -1)[positions.astype(int)]
    assert np.all((np.minimum(left, right) - 1e-9 <= heights) & (heights <= np.maximum(left, right) + 1e-9))
    assert constrained_spline(knots, np.arange(32.0)) == pytest.approx(knots)
    assert constrained_spline(knots, positions + 64) == pytest.approx(heights)


def test_the_damper_slows_each_point_by_its_level():
    path = Path((0, 0, 100), 4000, 4)
    path.descend(np.array([0, 0.25, 0.5, 1]), feed=6, seconds=10, plane_fit=False)
    assert path.heights == pytest.approx([40, 55, 70, 100])
    assert path.poses(np.array([80.0]))[0] == pytest.approx([0, 4000, 55], abs=1e-9)


def test_steps_of_any_length_visit_every_point_once():
    for length in (2 / 3, 1, 7.3, 20):
        points = np.concatenate([stroke(length * n, length * (n + 1))[1] for n in range(600)])
        assert list(points[:400]) == [point % 320 for point in range(1, 401)]


def test_the_plane_brings_down_only_the_untouched_points():
    surface = 1500 * np.cos(angles(320))
    touched = surface > 0
    heights = np.maximum(surface, 0) + 30 * touched * np.sin(5 * angles(320))
    offsets = plane_offsets(heights, touched)
    assert not offsets[touched].any()
    assert np.all(offsets <= 0)
    assert -1500 < offsets[160] < -1300


@pytest.mark.parametrize("reach", [1, 5, 20, 32, 40, 60])
def test_a_short_arc_cannot_plunge_the_far_side(reach):
    """The surface is level, and the ends of the arc are 20 µm low. A plain fit takes that for a tilt."""
    turned = angles(320) - np.pi
    touched = np.abs(np.arange(320) - 160) <= reach
    heights = np.where(touched, -20 * (turned / turned[160 + reach]) ** 2, 0.0)
    terms = np.column_stack([np.cos(turned), np.sin(turned), np.ones(320)])
    plain = terms @ np.linalg.lstsq(terms[touched], heights[touched], rcond=None)[0]
    assert plain.min() < -60
    assert (heights + plane_offsets(heights, touched)).min() > -21


def test_the_stop_rule_needs_80_percent_at_085():
    levels = np.where(np.arange(320) < 256, 0.85, 0)
    assert is_mostly_cut(levels)
    levels[0] = 0.849
    assert not is_mostly_cut(levels)


def test_image_levels_never_decrease_and_hidden_points_keep_theirs():
    fusion = Fusion(None)
    fusion.see(look(0.5))
    fusion.see(look(0.2))
    fusion.see(look(0.9, hidden=np.arange(32) < 8))
    assert list(fusion.levels) == [0.5] * 8 + [0.9] * 24


@pytest.mark.parametrize(("kind", "slope", "intercept"), [("egg", -0.40, 81.43), ("mouse", -0.35, 75.75)])
def test_force_has_its_accuracy_as_weight_on_the_80_points_ahead(kind, slope, intercept):
    fusion = Fusion(force_accuracy(kind))
    fusion.see(look(0.2))
    fusion.feel(feel(300, 0.7))
    expected = np.full(320, 0.2)
    for samples in range(80):
        expected[(300 + samples) % 320] += 0.5 * (slope * samples + intercept) / 100
    assert fusion.levels == pytest.approx(expected)


def test_force_alone_is_not_held_back_by_an_old_image():
    fusion = Fusion(force_accuracy("egg"))
    fusion.feel(feel(0, 1.0), alone=True)
    assert list(fusion.levels) == [1] * 80 + [0] * 240


def test_the_image_gets_the_points_ahead_back_when_force_stops():
    fusion = Fusion(force_accuracy("egg"))
    fusion.feel(feel(0, 0.0))
    fusion.see(look(0.6))
    assert fusion.levels[40] == 0
    fusion.stop_feeling()
    fusion.see(look(0.6))
    assert np.all(fusion.levels == 0.6)


def test_force_samples_are_averaged_for_each_point():
    samples = Samples(np.array([0.0, 1, 2, 3, 4]), np.arange(5.0)[:, None] * np.ones(3))
    assert list(samples.until_each(0, np.array([2, 2.5, 4]))[:, 0]) == [1.5, 2, 3.5]
    assert list(samples.until_each(-2, np.array([-1.0]))[:, 0]) == [0]


def test_a_bridge_is_a_weak_millimetre_and_not_a_weak_point():
    levels = np.full(320, 0.9)
    levels[100] = 0
    assert not has_bridge(levels, 0.7) and not bridges(levels, 0.7).any()
    levels[np.arange(-6, 7)] = 0.6
    assert has_bridge(levels, 0.7)
    assert bridges(levels, 0.7)[np.arange(-6, 7)].all()
    assert not bridges(levels, 0.7)[12:-12].any()
