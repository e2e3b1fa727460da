"""Rows with missing cells."""

import numpy as np
import pytest
from scipy.stats import chi2
from sklearn.utils import get_tags
from sklearn.utils.estimator_checks import check_estimator

from depthlib import DepthOutlierDetector, find_outliers
from depthlib.datasets import load_penguins


def with_gaps(rows, seed=0):
    return np.where(np.random.default_rng(seed).random(rows.shape) < 0.15, np.nan, rows)


@pytest.mark.parametrize(("n", "d"), [(2000, 4), (1000, 10)])
def test_the_rates_hold_with_cells_missing_at_random(n, d):
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(n, d))
    rows[:50] += 3 * np.sqrt(chi2.ppf(0.99, d) / d) * rng.choice([-1, 1], (50, d))
    mixing = np.linalg.cholesky(0.8 ** np.abs(np.arange(d) - np.arange(d)[:, None]))
    flags = find_outliers(with_gaps(rows @ mixing.T), allow_nan=True).is_outlier
    assert flags[50:].mean() <= 0.025
    assert flags[:50].mean() >= 0.9


def test_the_option_changes_nothing_for_whole_rows():
    rows = load_penguins().dropna()
    assert np.array_equal(find_outliers(rows, allow_nan=True).score, find_outliers(rows).score)


def test_a_row_without_a_value_gets_no_score_and_no_flag():
    penguins = load_penguins()
    is_empty = penguins.isna().all(axis=1).to_numpy()
    found = find_outliers(penguins, centers="auto", allow_nan=True)
    assert np.array_equal(np.isnan(found.score), is_empty)
    assert np.array_equal(found.cluster == -1, is_empty)
    assert not found.is_outlier[is_empty].any()


def test_a_gap_takes_no_blame():
    rows = with_gaps(np.random.default_rng(1).normal(size=(200, 5)))
    shares = find_outliers(rows, [[9, np.nan, 0, 0, np.nan]], allow_nan=True).contributions[0]
    assert shares[[1, 4]].tolist() == [0, 0]
    assert shares[0] > 0.9


def test_the_fit_needs_no_whole_row():
    rng = np.random.default_rng(2)
    rows = rng.normal(size=(300, 1)) + 0.2 * rng.normal(size=(300, 3))
    rows[np.arange(300), np.arange(300) % 3] = np.nan
    found = find_outliers(rows, [[1, 1, 1], [1, -1, np.nan]], allow_nan=True)
    assert found.is_outlier.tolist() == [False, True]


def test_without_the_option_a_gap_is_an_error_that_names_it():
    with pytest.raises(ValueError, match="allow_nan"):
        find_outliers(load_penguins())


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_the_detector_declares_the_tag_and_follows_scikit_learn():
    detector = DepthOutlierDetector(centers="auto", allow_nan=True, contamination=0.1)
    assert get_tags(detector).input_tags.allow_nan
    assert "failed" not in {result["status"] for result in check_estimator(detector)}
