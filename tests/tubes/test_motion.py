import itertools
import math

import numpy as np
import pytest

from labtree.planners.tubes import Place
from labtree.planners.tubes.arm import search
from labtree.planners.tubes.arm.grasps import NoGrasp, common_grasps
from labtree.planners.tubes.arm.model import tube_name
from labtree.planners.tubes.arm.motion import MotionPlanner, NoMotion
from labtree.planners.tubes.arm.scene import Scene
from labtree.planners.tubes.arm.workspace import Workspace
from labtree.planners.tubes.arm.yumi import HOME, Robot
from labtree.planners.tubes.geometry import TUBES, RackPose
from tests.tubes.support import move_in

WALL = {(row, 4): 1 for row in range(5)}
ACROSS_THE_WALL = move_in({**WALL, (2, 0): 3}, (2, 0), (2, 8))


@pytest.fixture(scope="module")
def workspace():
    return Workspace(Robot(), TUBES)


def ring(row, column, kind=1):
    return {(row + down, column + right): kind for down, right in itertools.product((-1, 0, 1), repeat=2)}


def tube_track(move, grasp, trajectory):
    """The carried tube's bottom and its lean in degrees. With the true shapes, it must meet nothing."""
    scene = Scene(Robot(), TUBES, move.racks)
    scene.show(tube_name(*move.source), False)
    scene.set_hand(grasp.width, grasp.hold)
    scene.open_holes(True)
    bottoms, leans = [], []
    for time in np.linspace(0, trajectory.duration, 300):
        assert scene.contacts(trajectory.at(time)) == []
        bottom, up = scene.carried()
        bottoms.append(bottom)
        leans.append(math.degrees(math.acos(min(1, up[2]))))
    return np.array(bottoms), max(leans)


def test_the_fingers_close_along_the_free_line_at_each_hole(workspace):
    move = move_in({(2, 2): 1, (1, 2): 1, (3, 2): 1, (2, 6): 1, (2, 8): 1}, (2, 2), (2, 7))
    on_the_body = [grasp for grasp in common_grasps(workspace, move) if grasp.width == TUBES[1].diameter]
    assert on_the_body
    for grasp in on_the_body:
        assert abs(math.sin(grasp.pick.yaw - move.racks[0].pose.yaw)) > 0.5
        assert abs(math.cos(grasp.place.yaw - move.racks[0].pose.yaw)) > 0.5


@pytest.mark.parametrize(
    ("tubes", "end", "hole"),
    [
        ({**ring(2, 2), (2, 2): 3}, "source", (2, 2)),
        ({**ring(2, 7), (2, 7): 0, (2, 2): 3}, "destination", (2, 7)),
    ],
)
def test_a_hemmed_in_hole_blames_a_few_neighbours(workspace, tubes, end, hole):
    with pytest.raises(NoGrasp, match="48 grasps collide") as error:
        common_grasps(workspace, move_in(tubes, (2, 2), (2, 7)))
    assert error.value.at == end
    assert 1 <= len(error.value.blockers) <= 4
    assert set(error.value.blockers) <= {Place(0, *place) for place in ring(*hole)}


def test_a_rack_out_of_reach_blames_no_tube(workspace):
    with pytest.raises(NoGrasp, match="48 are out of reach") as error:
        common_grasps(workspace, move_in({(2, 2): 1, (2, 3): 1}, (2, 2), (2, 7), RackPose(0.8, 0)))
    assert error.value.blockers == []


def test_the_stock_fingers_do_not_fit_where_the_thin_ones_do(workspace):
    move = move_in({(2, 2): 1, (2, 1): 1, (2, 3): 1}, (2, 2), (2, 7))
    assert common_grasps(workspace, move)
    with pytest.raises(NoGrasp):
        common_grasps(Workspace(Robot(fingers="stock"), TUBES), move)


def test_every_grasp_would_also_close_on_a_look_alike(workspace):
    for grasp in common_grasps(workspace, move_in({(2, 2): 2}, (2, 2), (2, 7))):
        assert grasp.width <= TUBES[2].diameter < TUBES[3].diameter + 0.003 < grasp.opening
        assert grasp.hold.height < TUBES[3].length - 0.003


@pytest.mark.parametrize("lift", [0.065, 0.13])
@pytest.mark.parametrize("tilt", [0, 20])
def test_a_tube_goes_straight_up_stays_upright_and_comes_straight_down(workspace, lift, tilt):
    move = ACROSS_THE_WALL
    grasp = next(
        each for each in common_grasps(workspace, move) if round(math.degrees(each.hold.tilt)) == tilt
    )
    motion = MotionPlanner(workspace).transfer(move, grasp, lift)
    at = HOME["right"]
    for leg in motion[1:]:
        assert leg.flaw(at) is None
        at = leg.positions[-1]
    assert at == pytest.approx(HOME["right"])

    source, destination = move.bottom(move.source), move.bottom(move.destination)
    rising, lean = tube_track(move, grasp, motion.lift)
    assert np.abs(rising[:, :2] - source[:2]).max() < 0.0003
    assert rising[-1, 2] - source[2] == pytest.approx(lift, abs=1e-4)
    carried, carried_lean = tube_track(move, grasp, motion.carry)
    assert max(lean, carried_lean) < 0.5
    assert np.abs(carried[carried[:, 2] < lift, :2] - destination[:2]).max() < 0.0003
    assert carried[-1] == pytest.approx(destination, abs=1e-4)
    way = np.linalg.norm(np.diff(carried, axis=0), axis=1).sum()
    assert (way > math.dist(source, destination) + lift + 0.01) == (lift < 0.12)


def test_a_seed_repeats_its_detour_and_another_differs(workspace, capfd):
    grasp = common_grasps(workspace, ACROSS_THE_WALL)[0]
    first, other, again = (
        MotionPlanner(workspace, seed).transfer(ACROSS_THE_WALL, grasp, 0.065).carry.positions
        for seed in (1, 2, 1)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
    assert capfd.readouterr() == ("", "")


def test_a_lift_beyond_reach_blames_the_source(workspace):
    with pytest.raises(NoMotion) as error:
        MotionPlanner(workspace).transfer(ACROSS_THE_WALL, common_grasps(workspace, ACROSS_THE_WALL)[0], 0.9)
    assert error.value.at == "source"


@pytest.mark.parametrize(("is_halted", "most_checks"), [(False, 30 * search.STEPS), (True, 10)])
def test_a_hopeless_search_ends(is_halted, most_checks):
    checks = []

    def is_free(one, other):
        checks.append(one)
        return bool(one[0] * other[0] > 0)

    ends, bounds = (np.array([-0.5, 0]), np.array([0.5, 0])), (-np.ones(2), np.ones(2))
    assert search.find_way(ends, bounds, is_free, 0, lambda: is_halted) is None
    assert len(checks) < most_checks


@pytest.mark.parametrize("share", [0.05, 0.3, 0.5, 0.9])
def test_a_tube_is_set_down_from_anywhere_on_its_way(workspace, share):
    move, planner = ACROSS_THE_WALL, MotionPlanner(workspace)
    grasp = common_grasps(workspace, move)[0]
    carry = planner.transfer(move, grasp, 0.065).carry
    here = carry.at(share * carry.duration)
    way = planner.set_down(move, grasp, here)
    assert way.flaw(here) is None
    bottoms, lean = tube_track(move, grasp, way)
    assert lean < 0.5
    assert bottoms[-1] == pytest.approx(
        move.bottom(move.destination if share == 0.9 else move.source), abs=5e-4
    )


def test_a_line_near_the_shoulder_is_straight_or_refused(workspace):
    """There the arm is near its singularities, where a small step of the hand swings the elbow."""
    rng, planned = np.random.default_rng(0), 0
    for hole in rng.integers((5, 9), size=(8, 2)).tolist():
        move = move_in({(3, 9): 3}, (3, 9), hole, RackPose(0.332, -0.14, -0.972))
        for grasp in common_grasps(workspace, move)[::3]:
            try:
                motion = MotionPlanner(workspace).transfer(move, grasp, 0.13)
            except NoMotion:
                continue
            planned += 1
            for leg, end in ((motion.lift, move.source), (motion.carry, move.destination)):
                bottoms, _ = tube_track(move, grasp, leg)
                assert np.abs(bottoms[bottoms[:, 2] < 0.12, :2] - move.bottom(end)[:2]).max() < 0.0006
    assert planned > 20


def test_the_hand_withdraws_even_from_a_singularity(workspace):
    joints = np.radians(
        [30.19493803, 0.80224263, -94.79211262, 58.98637107, -220.06131146, 30.14974521, -3.855]
    )
    way = MotionPlanner(workspace).withdraw(joints, 0.02)
    assert way.flaw(joints) is None
    tips = np.array([workspace.bare.hand(way.at(time))[0] for time in np.linspace(0, way.duration, 500)])
    assert np.abs(tips[tips[:, 2] < 0.125, :2] - tips[0, :2]).max() < 0.0006
