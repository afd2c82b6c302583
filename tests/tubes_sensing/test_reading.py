import math

import numpy as np
import pytest

from labtree.perception.model import BadModel
from labtree.perception.mosquito import SHIPPED_WEIGHTS as MOSQUITO_WEIGHTS
from labtree.perception.tubes import RackReader
from labtree.perception.tubes.features import by_hole
from labtree.planners.tubes import scramble
from labtree.planners.tubes.geometry import RACK, TUBES, RackPose
from labtree.sim.tubes.scanning import Optics, StandingRack, scan
from labtree.sim.tubes.scanning.samples import HELD_OUT, TRAINING, sample
from labtree.sim.tubes.scanning.scoring import score
from tests.tubes_sensing.rules import grid

CONTENTS = scramble(grid("1112223330 " * 5), 20)
EMPTY = [[0] * 10] * 5
POSE = RackPose(0.35, -0.1, 0.3)
FLAWLESS = {"noise": 0, "cap_gaps": (0, 0), "body_gaps": (0, 0), "reflections": 0, "dropouts": 0, "strays": 0}


@pytest.fixture(scope="module")
def reader():
    return RackReader()


def scan_of(*racks, optics=None):
    return scan([StandingRack(*rack) for rack in racks], np.random.default_rng(0), optics)


def box(pose, size, height):
    x, y = np.meshgrid(*(np.arange(-side / 2, side / 2, 0.001) for side in size))
    return pose.to_base(np.stack([x.ravel(), y.ravel(), np.full(x.size, height)], 1)).astype(np.float32)


def assert_is(seen, pose, contents):
    assert math.dist(seen.pose[:2], pose[:2]) < 0.001
    assert abs(seen.pose.yaw - pose.yaw) < math.radians(1)
    assert np.count_nonzero(np.array(seen.contents) != contents) <= 1


@pytest.mark.parametrize(("racks", "scans"), [(1, 60), (2, 15)])
def test_the_shipped_weights_meet_their_targets_on_held_out_scans(reader, racks, scans):
    held_out = (sample(HELD_OUT, 2, number, racks=racks) for number in range(scans))
    figures = {each.name: each.value for each in score(reader, held_out, "")}
    assert (figures["racks found"], figures["racks imagined"]) == (100, 0)
    assert figures["worst position error"] < 1
    assert figures["worst yaw error"] < 1
    assert figures["holes right"] >= 99
    assert reader.tubes == TUBES


def test_the_score_sees_a_wrong_pose_and_wrong_holes(reader):
    claimed = StandingRack(POSE._replace(x=POSE.x + 0.003, yaw=POSE.yaw + 0.1), EMPTY)
    figures = {each.name: each.value for each in score(reader, [([claimed], scan_of((POSE, CONTENTS)))], "")}
    assert figures["worst position error"] == pytest.approx(3, abs=0.3)
    assert figures["worst yaw error"] == pytest.approx(5.7, abs=0.3)
    assert figures["holes right"] == pytest.approx(60, abs=2)


def test_a_seed_repeats_and_held_out_scans_are_others():
    assert np.array_equal(sample(HELD_OUT, 0, 0)[1], sample(HELD_OUT, 0, 0)[1])
    assert sample(HELD_OUT, 0, 0)[0] != sample(TRAINING, 0, 0)[0]


def test_scans_have_noise_gaps_and_reflections():
    def heights(contents, flaw=None):
        optics = Optics(**{name: value for name, value in FLAWLESS.items() if name != flaw})
        return by_hole(scan_of((POSE, contents), optics=optics), POSE)[1][:, 2] + RACK.floor

    def spread(of_top):
        return np.median(np.abs(of_top - RACK.height))

    short, top = [[3] * 10] * 5, TUBES[3].length + RACK.floor
    assert spread(heights(EMPTY)) < 1e-6 < 1e-4 < spread(heights(EMPTY, "noise"))
    assert len(heights(short, "cap_gaps")) < 0.9 * len(heights(short))
    assert len(heights(short, "body_gaps")) < len(heights(short))
    assert heights(short).max() < top + 0.002 < top + 0.01 < heights(short, "reflections").max()


@pytest.mark.parametrize("degrees", [0, 45, 90, 135, 180, 270])
def test_a_rack_keeps_its_numbering_from_look_to_look(reader, degrees):
    pose = POSE._replace(yaw=math.radians(degrees))
    (seen,) = reader.read(scan_of((pose, CONTENTS)), [pose._replace(x=pose.x + 0.02, yaw=pose.yaw - 0.3)])
    assert_is(seen, pose, CONTENTS)


@pytest.mark.parametrize("degrees", [0, 90])
@pytest.mark.parametrize(("lowest", "within"), [(0, 0.0002), (RACK.height - 0.002, 0.0008)])
def test_a_rack_square_to_the_pixels_is_placed_well_even_without_its_walls(reader, degrees, lowest, within):
    pose = RackPose(0.3, 0, math.radians(degrees))
    for seed in range(6):
        cloud = scan([StandingRack(pose, EMPTY)], np.random.default_rng(seed))
        (seen,) = reader.read(cloud[cloud[:, 2] > lowest])
        assert math.dist(seen.pose[:2], pose[:2]) < within


def test_racks_come_fullest_first_unless_they_were_seen_before(reader):
    other = RackPose(0.35, 0.15, 1.0)
    cloud = scan_of((other, EMPTY), (POSE, CONTENTS))
    assert_is(reader.read(cloud)[0], POSE, CONTENTS)
    assert_is(reader.read(cloud, [other, POSE])[0], other, EMPTY)


@pytest.mark.parametrize("shift", [(0.097, 0), (0.1, 0.04), (0, 0.195)])
def test_racks_that_touch_are_told_apart(reader, shift):
    x, y, _ = POSE.to_base([*shift, 0])
    other = RackPose(x, y, POSE.yaw)
    first, second = reader.read(scan_of((POSE, CONTENTS), (other, EMPTY)))
    assert_is(first, POSE, CONTENTS)
    assert_is(second, other, EMPTY)


def test_a_box_of_the_racks_size_and_an_arm_above_are_no_racks(reader):
    clutter = [
        box(RackPose(0.35, 0.2), RACK.size[:2], RACK.height),
        box(RackPose(0.2, -0.3), (0.1, 0.3), 0.3),
    ]
    (seen,) = reader.read(np.concatenate([scan_of((POSE, CONTENTS)), *clutter]))
    assert_is(seen, POSE, CONTENTS)


def test_a_rack_on_a_mat_is_found_at_its_height(reader):
    (seen,) = reader.read(scan_of((POSE._replace(z=0.006), CONTENTS)))
    assert_is(seen, POSE, CONTENTS)
    assert seen.pose.z == pytest.approx(0.006, abs=0.0005)


def test_a_rack_with_its_end_hidden_is_not_guessed_at(reader):
    cloud = scan_of((POSE, CONTENTS))
    assert reader.read(cloud[POSE.to_rack(cloud)[:, 1] < 0.07]) == []


def test_a_hidden_hole_has_no_confidence(reader):
    cloud = scan_of((POSE, CONTENTS))
    is_hidden = (np.abs(POSE.to_rack(cloud) - RACK.holes()[2, 4])[:, :2] < 0.011).all(1)
    (seen,) = reader.read(cloud[~is_hidden])
    assert seen.confidence[2][4] == 0
    assert np.median(seen.confidence) > 0.99


def test_clouds_without_a_rack_give_none(reader):
    dust = np.random.default_rng(0).uniform(0, 0.2, (50_000, 3)).astype(np.float32)
    for cloud in (scan_of(), np.zeros((0, 3), np.float32), dust, dust * 1e30):
        assert reader.read(cloud) == []


def test_weights_for_another_job_are_refused():
    with pytest.raises(BadModel, match="not made by `labtree train tubes`"):
        RackReader(MOSQUITO_WEIGHTS)
