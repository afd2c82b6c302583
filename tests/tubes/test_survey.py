import pytest

from labtree.behaviours.tubes.survey import Survey
from labtree.perception.tubes import SeenRack
from labtree.planners.tubes import Place
from labtree.planners.tubes.arm.model import rack_of
from tests.tubes.support import POSE, grid

EXPECTED = (rack_of(POSE, grid({(0, 0): 1})),)


def seen(kind=1, pose=POSE, confidence=1.0):
    return [SeenRack(pose, grid({(0, 0): kind}), [[confidence] * 10] * 5)]


def settle(scans, expected=EXPECTED, doubted=()):
    """How many scans it took, and the rack."""
    survey = Survey(expected, doubted, 0.0005)
    for count, scan in enumerate(scans, 1):
        survey.add(scan)
        if racks := survey.racks():
            return count, racks[0]
    return None, survey.unsettled()


@pytest.mark.parametrize(
    ("readings", "count", "kind"),
    [([1], 1, 1), ([0, 1, 1], 3, 1), ([2, 2, 2], 3, 2), ([2, 2, 1, 1, 1], 5, 1)],
)
def test_a_surprise_takes_three_scans(readings, count, kind):
    assert settle(map(seen, readings)) == (count, rack_of(POSE, grid({(0, 0): kind})))


def test_nothing_is_expected_of_a_new_rack_or_a_doubted_hole():
    assert settle([seen()] * 5, expected=())[0] == 3
    assert settle([seen()] * 5, doubted=[Place(0, 0, 0)])[0] == 3


def test_noise_leaves_the_pose_alone_and_a_push_does_not():
    assert settle([seen(pose=POSE._replace(x=POSE.x + 0.0003))]) == (1, EXPECTED[0])
    turned = POSE._replace(yaw=POSE.yaw + 0.01)
    count, rack = settle([seen(pose=turned)] * 5)
    assert (count, rack.pose) == (3, pytest.approx(turned))


def test_a_rack_that_is_still_moving_never_settles():
    assert settle(seen(pose=POSE._replace(x=0.3 + step / 500)) for step in range(9))[0] is None


def test_unsure_or_wavering_holes_stay_unsettled():
    assert len(settle([seen(confidence=0.4)] * 9)[1]) == 50
    assert settle(map(seen, [2, 3] * 5)) == (None, [Place(0, 0, 0)])
