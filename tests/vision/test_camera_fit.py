import numpy as np
import pytest

from labtree.perception.camera_fit import BadFit, errors, fit_affine

MATRIX = np.array([[49.0, 3, -700], [2.5, -51, 4200]])
PIXELS = np.array([(column, row) for column in (80.0, 130, 180, 240) for row in (30.0, 90, 150)])
TARGETS = PIXELS @ MATRIX[:, :2].T + MATRIX[:, 2]


@pytest.mark.parametrize("seed", range(20))
def test_it_finds_the_map_despite_two_wrong_points(seed):
    rng = np.random.default_rng(seed)
    pixels = PIXELS + rng.normal(0, 0.3, PIXELS.shape)
    pixels[rng.choice(12, 2, replace=False)] = rng.uniform((0, 0), (448, 192), (2, 2))
    fit = fit_affine(pixels, TARGETS, tolerance=100, need=10)
    assert fit.used == 10
    assert errors(fit.matrix, PIXELS, TARGETS).max() < 50


@pytest.mark.parametrize(
    ("pixels", "reason"),
    [
        (PIXELS[:9], "only 9 points were seen, and 10 are needed"),
        (PIXELS[:0], "only 0 points"),
        (np.full((12, 2), 50.0), "one spot"),
        (PIXELS * (1, 0), "one line"),
        (PIXELS + np.random.default_rng(0).normal(0, 5, (12, 2)), "even the best 10 points"),
        (np.roll(PIXELS, 1, axis=0), "even the best 10 points"),  # each frame is one move late
    ],
)
def test_it_rejects_what_proves_no_map(pixels, reason):
    with pytest.raises(BadFit, match=reason):
        fit_affine(pixels, TARGETS[: len(pixels)], tolerance=100, need=10)
