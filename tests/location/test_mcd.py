"""The minimum covariance determinant, and what rests on it."""

from itertools import combinations

import numpy as np
import pytest
from scipy.stats import chi2

from depthlib import RobPCA, mahalanobis_depth
from depthlib._core.scheduler import Scheduler
from depthlib.location._concentration import ConcentrationJob
from depthlib.location._mcd import fast_mcd, support_size


def squares(data, points=None, **options):
    return 1 / mahalanobis_depth(data, points, method="mcd", **options) - 1


@pytest.mark.parametrize("seed", range(5))
def test_the_search_finds_the_least_determinant(each_vector_path, seed):
    rng = np.random.default_rng(seed)
    rows = rng.standard_t(2, (12, 2))
    best = min(combinations(range(12), 7), key=lambda s: np.linalg.det(np.cov(rows[list(s)].T)))
    assert tuple(np.flatnonzero(fast_mcd(rows, 7, rng, Scheduler(1, False, "")))) == best


@pytest.mark.parametrize("n", [5, 48, 49, 333, 20_001])
@pytest.mark.parametrize("values", [2, 7, 10**9])
def test_a_step_takes_the_nearest_rows_and_the_first_of_tied_ones(each_vector_path, n, values):
    column = np.random.default_rng(n).integers(values, size=n) / values
    column[:2] = -1, 1
    for h in {2, n // 7 + 2, n // 2 + 1, n - 1, n}:
        job = ConcentrationJob(column[:, None], [np.arange(n) < 2], h, 1)
        Scheduler(1, False, "").run(job)
        nearest = np.argsort(np.abs(column), kind="stable")[:h]
        assert np.flatnonzero(job.members[0]).tolist() == sorted(nearest)


def test_the_support_is_that_of_robustbase():
    assert [support_size(50, 5, share) for share in (0.5, 0.75, 1)] == [28, 39, 50]


@pytest.mark.parametrize(("fraction", "most"), [(None, 0.11), (0.75, 0.07)])
def test_small_clean_samples_are_unbiased_and_seldom_flagged(fraction, most):
    samples = np.random.default_rng(0).normal(size=(100, 50, 5))
    found = np.array([squares(data, support_fraction=fraction) for data in samples])
    assert np.mean(found > chi2.ppf(0.975, 5)) < most
    assert np.median(found) == pytest.approx(chi2.median(5), rel=0.15)


def test_outliers_do_not_inflate_a_large_sample():
    data = np.random.default_rng(0).normal(size=(5000, 2))
    data[:1500] += 30
    assert squares(data, [[2, 0], [0, 2]]) == pytest.approx(4, rel=0.2)


@pytest.mark.parametrize("zeros", [50, 51])
def test_half_a_column_of_ties_is_refused(zeros):
    with pytest.raises(ValueError, match="singular"):
        squares(np.r_[np.zeros(zeros), np.linspace(5, 20, 100 - zeros)])


@pytest.mark.parametrize("fraction", [0.4, 1.1, np.nan, "half"])
def test_a_bad_support_is_named(fraction):
    with pytest.raises((ValueError, TypeError), match="support_fraction"):
        squares(np.arange(9), support_fraction=fraction)
    with pytest.raises(ValueError, match="belongs to method='mcd'"):
        mahalanobis_depth(np.arange(9), support_fraction=0.75)


def flagged(fit, data):
    return (fit.orthogonal_distances(data) > fit.orthogonal_cutoff_) | (
        fit.score_distances(data) > fit.score_cutoff_
    )


def test_robpca_honours_alpha_when_k_is_given():
    data = np.random.default_rng(0).normal(size=(20, 50)) * np.r_[5, 3, [0.3] * 48]
    data[:7, 5] += 100
    fit = RobPCA(2, alpha=0.5).fit(data)
    assert flagged(fit, data)[:7].all()
    assert abs(fit.components_[:, 5]).max() < 0.1


@pytest.mark.parametrize("offset", [0, 273.15, 1e6])
def test_robpca_sees_no_signal_in_a_derived_column(offset):
    measured = np.random.default_rng(1).normal([37, 80], [0.3, 0.5], (120, 2)).round(1)
    data = np.column_stack([measured, (measured[:, 0] + offset).round(2)])
    fit = RobPCA().fit(data)
    assert fit.n_components_ == 2
    assert not fit.orthogonal_distances(data).any()
    assert fit.orthogonal_distances(data[:1] + np.array([0, 0, 0.01])) > fit.orthogonal_cutoff_


def test_robpca_flags_few_clean_rows():
    samples = np.random.default_rng(0).normal(size=(30, 100, 10)) * np.r_[5, 3, 2, [0.5] * 7]
    assert 0.03 < np.mean([flagged(RobPCA(3).fit(data), data) for data in samples]) < 0.075
