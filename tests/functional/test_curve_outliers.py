"""`functional.find_outliers`: its rates on Gaussian processes, its reasons, and odd samples."""

import numpy as np
import pytest
from scipy.stats import median_abs_deviation

from depthlib.datasets import load_el_nino
from depthlib.functional import find_outliers

COVARIANCES = {
    "exponential": lambda s, t: np.exp(-abs(s - t)),
    "smooth": lambda s, t: np.exp(-12.5 * (s - t) ** 2),
    "Brownian": np.minimum,
    "white": lambda s, t: 1.0 * (s == t),
}
ADDED = {
    "too high": lambda t: 6,
    "too low": lambda t: -6,
    "a spike at 7": lambda t: 8 * (t == t[7]),
    "unusual shape": lambda t: 3 * np.sin(8 * np.pi * t),
}


def processes(n, p, covariance="exponential", run=0):
    t = np.linspace(0, 1, p)
    matrix = COVARIANCES[covariance](t[:, None], t)
    root = np.linalg.cholesky(matrix + 1e-10 * np.eye(p)) * (matrix.diagonal() > 0)[:, None]
    return np.random.default_rng([n, p, run]).normal(size=(n, p)) @ root.T + 4 * t


@pytest.mark.parametrize("covariance", COVARIANCES)
@pytest.mark.parametrize(("n", "p"), [(30, 12), (100, 60), (1000, 30)])
def test_at_most_two_percent_of_clean_curves_are_flagged(covariance, n, p):
    samples = [processes(n, p, covariance, run) for run in range(1500 // n)]
    assert np.mean([find_outliers(curves).is_outlier for curves in samples]) <= 0.02


@pytest.mark.parametrize("covariance", COVARIANCES)
@pytest.mark.parametrize("reason", ADDED)
def test_a_tenth_of_outliers_are_found_and_explained(covariance, reason):
    curves = processes(200, 50, covariance)
    curves[:20] += ADDED[reason](np.linspace(0, 1, 50))
    found = find_outliers(curves)
    assert (found.reason[:20] == reason).mean() >= 0.9
    assert found.is_outlier[20:].mean() <= 0.04
    assert (found.is_outlier == (found.score > 1)).all()
    assert (found.is_outlier == (found.reason != "")).all()


@pytest.mark.parametrize(
    ("form", "most"),
    [
        (lambda x: x.round(), 0.02),
        (lambda x: np.maximum(x - 4 * np.linspace(0, 1, 50), 0), 0.1),  # skewed
        (lambda x: x[:, :1] + np.arange(50), 0.02),
        (lambda x: 0 * x, 0),
    ],
    ids=["rounded", "half zeros", "parallel", "all equal"],
)
def test_ties_bring_no_flood_of_flags(form, most):
    assert find_outliers(form(processes(600, 50))).is_outlier.mean() <= most


def test_copies_of_every_curve_change_no_flag():
    curves = processes(30, 50)
    curves[0] += 6
    flags = find_outliers(curves.repeat(20, axis=0)).is_outlier
    assert (flags == find_outliers(curves).is_outlier.repeat(20)).all()


def test_a_few_departures_from_one_curve_are_flagged():
    curves = np.zeros((100, 20))
    curves[range(6), range(3, 9)] = 1
    assert np.flatnonzero(find_outliers(curves).is_outlier).tolist() == list(range(6))


def test_magnitude_and_shape_follow_their_formula():
    curves = processes(41, 9)
    scale = median_abs_deviation(curves, scale="normal")
    outlyingness = (curves[:7] + 1 - np.median(curves, axis=0)) / scale
    found = find_outliers(curves, curves[:7] + 1)
    np.testing.assert_allclose(found.magnitude, outlyingness.mean(axis=1))
    np.testing.assert_allclose(found.shape, outlyingness.var(axis=1))


def test_scores_ignore_units_trend_order_threads_and_other_queries():
    curves = processes(900, 40)
    score = find_outliers(curves, n_threads=1).score
    assert (find_outliers(curves, n_threads=3).score == score).all()
    np.testing.assert_allclose(find_outliers(curves, curves[5]).score, score[5])
    np.testing.assert_allclose(find_outliers(curves[::-1]).score[::-1], score, 1e-9)
    for other in -1e200 * curves, 1e-200 * curves, curves + np.arange(40) ** 2:
        np.testing.assert_allclose(find_outliers(other).score, score, 1e-6)


def test_new_curves_are_flagged_at_about_the_rate_asked_for():
    curves, new = processes(6000, 20), processes(4000, 20)
    for rate in 0.01, 0.1:
        found = find_outliers(curves, new, false_alarm_rate=rate)
        assert rate / 4 < found.is_outlier.mean() < 1.5 * rate


def test_a_wild_value_has_a_finite_score_and_hides_nothing():
    curves = processes(50, 30)
    curves[0, 4], curves[1] = 1e90, curves[1] + 8
    found = find_outliers(curves)
    assert found.reason[:2].tolist() == ["a spike at 4", "too high"]
    assert np.isfinite([found.score, found.magnitude, found.shape]).all()


def test_the_great_el_ninos():
    years = load_el_nino()
    assert years.index[find_outliers(years).is_outlier].tolist() == [1983, 1997, 1998]


def test_too_few_curves_and_a_bad_rate_are_refused():
    with pytest.raises(ValueError, match="There are 4 curve"):
        find_outliers(processes(4, 5))
    with pytest.raises(ValueError, match="false_alarm_rate"):
        find_outliers(processes(9, 5), false_alarm_rate=5)


def test_peaks_that_vary_in_position_are_clean():
    times = np.linspace(0, 1, 50)
    centres = np.random.default_rng(0).normal(0.5, 0.05, (100, 1))
    peaks = np.exp(-(((times - centres) / 0.1) ** 2))
    assert find_outliers(peaks).is_outlier.mean() <= 0.05
