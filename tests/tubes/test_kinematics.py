import math

import numpy as np
import pytest

from labtree.planners.tubes.arm import ik, yumi
from labtree.planners.tubes.arm.scene import Hold, Scene
from labtree.planners.tubes.arm.timing import Stroke, timed
from labtree.planners.tubes.arm.yumi import HOME, LOWER, TOP_SPEED, UPPER, Robot
from labtree.planners.tubes.geometry import RACK, TUBES, RackPose

# The flange by the robot's URDF: its position, and the last row of its rotation.
FLANGES = [
    ("right", [0, 0, 0, 0, 0, 0, 0], [0.568464, 0.005869, 0.414620], [-0.469848, 0.699767, -0.538116]),
    (
        "right",
        [-20, -90, -120, 30, 0, 40, 0],
        [-0.073150, -0.348853, 0.373737],
        [0.351301, 0.170141, -0.920673],
    ),
    ("left", [20, -90, 120, 30, 0, 40, 0], [-0.073691, 0.348766, 0.374831], [0.348151, -0.171615, -0.921596]),
    (
        "left",
        [-55, -40, 75, -25, 130, 60, -100],
        [0.539219, 0.453212, 0.331540],
        [-0.854882, 0.201246, -0.478202],
    ),
]


@pytest.mark.parametrize(("side", "degrees", "position", "last_row"), FLANGES)
def test_the_flange_is_where_the_urdf_puts_it(side, degrees, position, last_row):
    tip, axes = Scene(Robot(side), TUBES).hand(np.radians(degrees))
    assert tip - 0.1537 * axes[:, 2] == pytest.approx(position, abs=1e-6)
    assert axes[2] == pytest.approx(last_row, abs=1e-6)


def test_joint_7_is_the_third_of_the_chain():
    assert [name[11] for name in yumi.joint_names("left")] == list("1273456")


@pytest.mark.parametrize("side", ["right", "left"])
def test_every_hole_is_reached_at_any_yaw(side):
    scene, rng = Scene(Robot(side), TUBES), np.random.default_rng(0)
    for bottom in RackPose(0.33, 0).to_base(RACK.holes()).reshape(-1, 3):
        target, rotation = bottom + np.array([0, 0, 0.07]), ik.pointing_down(rng.uniform(-4, 4))
        joints = ik.solve(scene, target, rotation)
        tip, axes = scene.hand(joints)
        assert math.dist(tip, target) < 1e-4
        assert axes == pytest.approx(rotation, abs=1e-3)
        assert ((joints > LOWER) & (joints < UPPER)).all()


def test_a_point_out_of_reach_has_no_solution():
    assert ik.solve(Scene(Robot(), TUBES), np.array([0.9, 0, 0.07]), ik.pointing_down(0)) is None


def test_a_tube_in_a_tilted_hand_stands_upright():
    scene = Scene(Robot(), TUBES)
    scene.set_hand(0.014, Hold(3, 0.06, 0.3))
    scene.hand(ik.solve(scene, np.array([0.35, 0, 0.2]), ik.pointing_down(1, 0.3)))
    bottom, up = scene.carried()
    assert bottom == pytest.approx([0.35, 0, 0.14], abs=1e-4)
    assert up == pytest.approx([0, 0, 1], abs=1e-3)


def test_the_arm_meets_the_table_and_itself():
    scene = Scene(Robot(), TUBES)
    assert scene.contacts(HOME["right"]) == []
    below = ik.solve(scene, np.array([0.35, 0, -0.002]), ik.pointing_down(0))
    assert {str(contact) for contact in scene.contacts(below)} == {"a finger meets the table"}
    poses = np.random.default_rng(0).uniform(LOWER, UPPER, (2000, 7))
    met = {contact.obstacle for joints in poses for contact in scene.contacts(joints)}
    assert {"the robot's body", "the other arm", "link 5"} <= met


def test_a_trajectory_keeps_to_its_path_and_rests_at_each_corner():
    corners = np.random.default_rng(1).uniform(LOWER, UPPER, (3, 7))
    first, both = timed([Stroke(corners[:2])]), timed([Stroke(corners[:2]), Stroke(corners[1:])])
    assert both.flaw(corners[0]) is None
    assert both.at(first.duration) == pytest.approx(corners[1])
    assert both.velocities[[0, len(first.times) - 1, -1]] == pytest.approx(0, abs=1e-9)
    shares = (first.positions - corners[0]) / (corners[1] - corners[0])
    assert np.ptp(shares, axis=1).max() < 1e-9
    assert np.abs(both.velocities / TOP_SPEED).max() == pytest.approx(0.5)
    assert np.gradient(both.positions, both.times, axis=0) == pytest.approx(both.velocities, abs=0.1)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda way: way._replace(times=way.times / 3), "joint 7 would be too fast"),
        (lambda way: way._replace(times=way.times[::-1]), "times do not rise"),
        (lambda way: way._replace(positions=way.positions + 0.1), "joint 1 is not where it starts"),
        (lambda way: way._replace(positions=way.positions * np.nan), "not finite"),
        (lambda way: way._replace(positions=way.positions[:, :6]), "seven positions"),
        (lambda way: timed([Stroke(np.array([way.positions[0], UPPER + 0.1]))]), "would pass its limit"),
    ],
)
def test_a_flawed_trajectory_is_named(spoil, words):
    home = HOME["right"]
    assert words in spoil(timed([Stroke(np.array([home, home + np.eye(7)[2]]))])).flaw(home)
