import random

import pytest

from labtree.workbench.trials import intervals

stats = pytest.importorskip("scipy.stats")


@pytest.mark.parametrize("degrees", [1, 2, 3, 4, 11, 30, 199, 1000, 1001, 100_000])
def test_t_agrees_with_scipy(degrees):
    assert intervals.t_quantile(degrees) == pytest.approx(stats.t.ppf(0.975, degrees), rel=1e-5)


@pytest.mark.parametrize(("ones", "runs"), [(0, 20), (1, 1), (7, 10), (199, 200), (200, 200)])
def test_wilson_agrees_with_scipy(ones, runs):
    estimate = intervals.of_share([1] * ones + [0] * (runs - ones))
    wanted = stats.binomtest(ones, runs).proportion_ci(method="wilson")
    assert (estimate.low, estimate.high) == pytest.approx(tuple(wanted))


@pytest.mark.parametrize(("gain", "loss"), [(0.15, 0.05), (0.3, 0.3), (0.05, 0)])
def test_the_paired_interval_holds_the_truth_about_95_times_in_100(gain, loss):
    dice, hits = random.Random(1), 0
    for _ in range(2000):
        estimate = intervals.of_paired_shares(dice.choices([1, -1, 0], [gain, loss, 1 - gain - loss], k=100))
        hits += estimate.low <= gain - loss <= estimate.high
    assert 0.93 < hits / 2000 < 0.98
