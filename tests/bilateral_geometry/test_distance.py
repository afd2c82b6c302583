import itertools
import math
import subprocess
import sys

import numpy as np
import pytest

from labtree.planners.distance import Box, Capsule, capsule_box, capsule_capsule, clearances, nearest
from tests.bilateral_geometry import oracle

CUBE = oracle.SIGNS


def assert_consistent(found, these, ra, those, rb):
    """The points lie on the shapes, and the normal's plane parts the shapes by just the distance."""
    normal = found.normal
    assert np.linalg.norm(normal) == pytest.approx(1)
    assert math.dist(found.point_a - found.point_b, found.distance * normal) < 1e-12
    assert oracle.hull_distance([found.point_a + ra * normal], these) < 1e-7
    assert oracle.hull_distance([found.point_b - rb * normal], those) < 1e-7
    gap = (np.array(these) @ normal).min() - ra - (np.array(those) @ normal).max() - rb
    assert gap == pytest.approx(found.distance, abs=1e-7)


def test_capsules_agree_with_an_optimiser():
    for a0, a1, ra, b0, b1, rb in oracle.capsule_cases(2000):
        found = capsule_capsule(a0, a1, ra, b0, b1, rb)
        assert found.distance == pytest.approx(oracle.hull_distance([a0, a1], [b0, b1]) - ra - rb, abs=1e-7)
        assert_consistent(found, [a0, a1], ra, [b0, b1], rb)


def test_boxes_agree_with_an_optimiser_and_with_qhull():
    overlaps = 0
    for a0, a1, r, vertices in oracle.box_cases(2000):
        found = capsule_box(a0, a1, r, vertices)
        assert found.distance == pytest.approx(oracle.signed_distance([a0, a1], vertices) - r, abs=1e-7)
        assert_consistent(found, [a0, a1], r, vertices, 0)
        overlaps += found.distance < -r
    assert 200 < overlaps < 1000


def test_the_exhaustive_search_gives_the_same_distances(monkeypatch):
    cases = list(oracle.box_cases(300, seed=1))
    quick = [capsule_box(*case).distance for case in cases]
    monkeypatch.setattr("labtree.planners.distance.zonotope.PIVOTS", 0)
    assert [capsule_box(*case).distance for case in cases] == pytest.approx(quick, abs=1e-8)


def test_parallel_capsules_that_overlap_in_length():
    found = capsule_capsule((0, 0, 0), (4, 0, 0), 0.25, (3, 1, 0), (9, 1, 0), 0.5)
    assert found.distance == pytest.approx(0.25)
    assert 3 <= found.point_a[0] == found.point_b[0] <= 4
    assert (found.point_a[1], found.point_b[1]) == (0.25, 0.5)


def test_a_tool_through_a_box_with_both_ends_outside():
    found = capsule_box([-5, 0.75, 0], [5, 0.75, 0], 0.1, CUBE.tolist())
    assert found.distance == pytest.approx(-0.35)
    assert found.normal == pytest.approx([0, 1, 0])


def test_a_point_on_a_point_still_has_a_way_out():
    for found in (
        capsule_capsule(*[(1, 2, 3), (1, 2, 3), 1] * 2),
        capsule_box(*[(1, 2, 3)] * 2, 2, [(1, 2, 3)] * 8),
    ):
        assert (found.distance, np.linalg.norm(found.normal)) == (-2, 1)


@pytest.mark.parametrize(("scale", "shift"), [(1e-6, 0), (1e3, 0), (1, 1e3)])
def test_units_and_origin_do_not_matter(scale, shift):
    for a0, a1, r, vertices in oracle.box_cases(200, seed=2):
        moved = capsule_box(a0 * scale + shift, a1 * scale + shift, r * scale, vertices * scale + shift)
        assert moved.distance / scale == pytest.approx(capsule_box(a0, a1, r, vertices).distance, abs=1e-8)


def test_vertices_that_are_changed_in_place_are_read_again():
    vertices = CUBE.copy()
    assert capsule_box((3, 0, 0), (3, 0, 0), 0, vertices).distance == 2
    vertices[:, 0] += 1
    assert capsule_box((3, 0, 0), (3, 0, 0), 0, vertices).distance == 1


def test_a_box_holds_its_rounded_vertices():
    random = np.random.default_rng(0)
    for _ in range(50):
        edges = np.linalg.qr(random.normal(size=(3, 3)))[0] * random.uniform(0.005, 0.03, (3, 1))
        exact = random.normal(size=3) + CUBE @ edges
        box = Box(random.permutation(exact.round(4)))
        assert max(capsule_box(vertex, vertex, 0, box).distance for vertex in exact.round(4)) < 1e-9
        assert max(oracle.hull_distance([vertex], exact) for vertex in box.vertices) < 3e-4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (((0, 0, math.nan), (1, 0, 0), 1, CUBE), "three finite numbers"),
        (((0, 0, 0), np.array([math.inf, 0, 0]), 1, CUBE), "three finite numbers"),
        (((0, 0), (1, 0), 1, CUBE), "three finite numbers"),
        ((None, (1, 0, 0), 1, CUBE), "three finite numbers"),
        (("123", (1, 0, 0), 1, CUBE), "three finite numbers"),
        (((0, 0, 0), {3, 2, 1}, 1, CUBE), "three finite numbers"),
        (((0, 0, 10**400), (1, 0, 0), 1, CUBE), "three finite numbers"),
        (((0, 0, 0), (1, 0, 0), None, CUBE), "radius"),
        (((0, 0, 0), (1, 0, 0), np.ones(3), CUBE), "radius"),
        (((0, 0, 0), (1, 0, 0), -1, CUBE), "radius"),
        (((0, 0, 0), (1, 0, 0), math.nan, CUBE), "radius"),
        (((0, 0, 0), (1, 0, 0), 1, CUBE[:7]), "eight vertices"),
        (((0, 0, 0), (1, 0, 0), 1, CUBE * math.nan), "finite"),
        (((0, 0, 0), (1, 0, 0), 1, [*CUBE[:7], (2, 1, 1)]), "no parallelepiped"),
        (((0, 0, 0), (1, 0, 0), 1, [*CUBE[:7], CUBE[0]]), "no parallelepiped"),
        (((0, 0, 0), (1, 0, 0), 1, CUBE * (2 + CUBE[:, 2:])), "no parallelepiped"),
    ],
)
def test_bad_shapes_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        capsule_box(*arguments)


def test_culling_loses_no_pair():
    random = np.random.default_rng(0)
    regions = [Box(vertices) for *_, vertices in oracle.box_cases(10)]
    for _ in range(50):
        tools = [Capsule(*random.uniform(-0.15, 0.15, (2, 3)), 0.004) for _ in range(4)]
        expected = {
            (i, j, False): capsule_capsule(*tools[i], *tools[j]).distance
            for i, j in itertools.combinations(range(4), 2)
        } | {(i, j, True): capsule_box(*tools[i], regions[j]).distance for i in range(4) for j in range(10)}
        for within in math.inf, 0.02, -0.005:
            found = {pair[:3]: pair.separation.distance for pair in clearances(tools, regions, within)}
            assert found == {key: distance for key, distance in expected.items() if distance < within}
        assert nearest(tools, regions) == [
            min(value for (i, j, is_region), value in expected.items() if tool in (i, i if is_region else j))
            for tool in range(4)
        ]
    assert nearest(tools[:1], []) == [math.inf]


def test_distances_need_only_numpy():
    code = "import sys, labtree.planners.distance; sys.exit('scipy' in sys.modules or 'cv2' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
