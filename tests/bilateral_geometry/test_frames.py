import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from labtree.planners import frames

TURNS = [
    (0, 0, 0),
    (1e-12, 0, 0),
    (0, math.pi - 1e-9, 0),
    *np.random.default_rng(0).uniform(-1.8, 1.8, (30, 3)),
]


def test_rotations_agree_with_scipy():
    for turn in TURNS:
        expected = Rotation.from_rotvec(turn)
        rotation = frames.rotation_about(turn)
        assert rotation == pytest.approx(expected.as_matrix(), abs=1e-14)
        assert frames.rotation_vector(rotation) == pytest.approx(turn, abs=1e-12)
        assert frames.to_quaternion(rotation) == pytest.approx(expected.as_quat(), abs=1e-12)
        assert frames.from_quaternion(*-3 * expected.as_quat()) == pytest.approx(rotation, abs=1e-14)


@pytest.mark.parametrize("w", [0, math.nan, math.inf])
def test_a_quaternion_without_a_direction_is_refused(w):
    with pytest.raises(ValueError, match="no rotation"):
        frames.from_quaternion(0, 0, 0, w)


def test_points_on_a_plane_give_a_rotation_and_never_a_mirror():
    flat = [(0, 0, 0), (1, 0, 0), (0, 2, 0), (3, 1, 0)]
    for turn in TURNS:
        truth = frames.pose(frames.rotation_about(turn), (1, 2, 3))
        assert frames.fit_rigid(flat, frames.apply(truth, flat)) == pytest.approx(truth, abs=1e-12)
        assert frames.inverse(truth) @ truth == pytest.approx(np.eye(4), abs=1e-12)


def test_difference():
    other = frames.pose(frames.rotation_about((0, 0.3, 0)), (3, 4, 0))
    assert frames.difference(frames.pose(), other) == pytest.approx((5, 0.3))
