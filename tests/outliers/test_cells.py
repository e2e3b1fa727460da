"""Odd cells, bad batches, and the warnings where the rate cannot hold."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.linear_model import LinearRegression

from depthlib import DepthOutlierDetector, find_outliers, functional, plot
from depthlib.datasets import load_penguins


def correlated(n, d, seed=0):
    rng = np.random.default_rng(seed)
    return 0.9**0.5 * rng.normal(size=(n, 1)) + 0.1**0.5 * rng.normal(size=(n, d))


def with_wrong_cells(share, seed=0):
    rows, count = correlated(500, 20, seed), round(500 * share)
    is_wrong = np.zeros(rows.shape, bool)
    is_wrong[np.arange(count), np.random.default_rng(seed).integers(20, size=count)] = True
    return rows + 2.5 * is_wrong, is_wrong


@pytest.mark.parametrize("centers", [1, "auto"])
@pytest.mark.parametrize("share", [0.02, 0.1, 0.18])
def test_a_wrong_cell_among_correlated_columns_is_found_and_named(share, centers):
    rows, is_wrong = with_wrong_cells(share)
    found, is_bad = find_outliers(rows, centers=centers), is_wrong.any(axis=1)
    assert found.is_outlier[is_bad].mean() >= 0.9
    assert found.is_outlier[~is_bad].mean() <= 0.025
    assert np.array_equal(found.is_odd_cell[is_wrong], found.is_outlier[is_bad])
    assert found.is_odd_cell[is_bad].sum() <= 1.1 * is_bad.sum()
    assert not found.is_odd_cell[~found.is_outlier].any()


def test_a_relation_that_is_broken_in_every_column_is_found():
    rows = correlated(500, 20)
    rows[:15] += 0.5 * np.random.default_rng(1).choice([-1, 1], (15, 20))
    assert find_outliers(rows).is_outlier[:15].mean() >= 0.9


def test_what_is_expected_is_the_regression_on_the_other_columns():
    rows, new = np.split(correlated(3010, 4) * [1, 10, 1e-3, 1e5], [3000])
    expected = find_outliers(rows, new).expected
    for c in range(4):
        fit = LinearRegression().fit(np.delete(rows / rows.std(0), c, 1), rows[:, c])
        predicted = fit.predict(np.delete(new / rows.std(0), c, 1))
        assert expected[:, c] == pytest.approx(predicted, abs=0.03 * rows[:, c].std())


def test_with_gaps_and_clusters_a_wrong_cell_is_mended_within_its_cluster():
    true = correlated(600, 8)
    true[300:] += 10 * np.array([1, -1] * 4)
    rows = true.copy()
    rows[[0, 300], 2] += 3
    rows[::7, 5] = rows[1] = np.nan
    found = find_outliers(rows, centers="auto", allow_nan=True)
    assert [list(np.flatnonzero(found.is_odd_cell[i])) for i in (0, 300)] == [[2], [2]]
    assert np.isnan(found.expected[1]).all() and not found.is_odd_cell[np.isnan(rows)].any()
    checked = np.r_[0, 300, np.flatnonzero(found.score <= found.cutoff)]
    assert np.abs(found.expected - true)[checked].max() < 1.6


@settings(max_examples=15)
@given(
    seed=st.integers(0, 1000), exponents=st.lists(st.integers(-8, 8), min_size=5, max_size=5)
)
def test_the_cells_follow_the_units_and_the_order_of_the_rows(seed, exponents):
    rows, units = correlated(80, 5, seed), 10.0 ** np.array(exponents)
    rows[0, 1] += 5
    found, other = find_outliers(rows), find_outliers(rows[::-1] * units)
    assert np.array_equal(found.is_odd_cell, other.is_odd_cell[::-1])
    assert other.expected[::-1] / units == pytest.approx(found.expected, abs=1e-6)


@pytest.mark.parametrize("share", [0.03, 0.07, 0.15, 0.3])
@pytest.mark.parametrize(("n", "d"), [(300, 2), (1000, 5), (600, 12)])
def test_a_batch_that_one_centre_flags_is_flagged_or_a_cluster(n, d, share):
    rows, count = np.random.default_rng(d).normal(size=(n, d)), round(share * n)
    rows[:count, 0] += 6
    found = find_outliers(rows, centers="auto")
    allowance = 0.2 if share < 0.04 else 0.1  # The last 2.5% of a long tail are flagged.
    is_shown = found.is_outlier | (found.cluster > 0)
    assert is_shown[:count].mean() >= find_outliers(rows).is_outlier[:count].mean() - allowance
    assert is_shown[count:].mean() <= 0.04


def test_a_batch_that_one_centre_half_takes_in_is_a_cluster():
    rows = np.random.default_rng(4).normal(size=(1000, 2))
    rows[:200, 0] += 5
    assert np.mean(find_outliers(rows, centers="auto").cluster[:200] == 1) > 0.9


def test_the_knots_of_a_long_tail_are_seldom_taken_for_batches():
    samples = np.random.default_rng(0).lognormal(0, 1.5, (20, 300, 3))
    assert sum(find_outliers(rows, centers="auto").cluster.max() > 0 for rows in samples) <= 2


@pytest.mark.parametrize(
    "find", [find_outliers, functional.find_outliers, DepthOutlierDetector().fit]
)
def test_a_warning_comes_for_skewed_or_few_rows_and_not_for_outliers(find):
    rows = np.random.default_rng(0).normal(size=(400, 6))
    with pytest.warns(UserWarning, match="are skewed"):
        find(np.exp(rows))
    with pytest.warns(UserWarning, match="Among only 6"):
        find(rows[:6])
    rows[:40] += 20
    with warnings.catch_warnings(action="error"):
        find(rows)


def test_the_cell_map_colours_just_the_odd_cells_of_the_farthest_rows():
    rows = correlated(200, 6)
    rows[7, 2] += 9
    rows[3, 4] -= 6
    rows[3, 0] = np.nan
    ax = plot.cell_map(rows)
    assert [label.get_text() for label in ax.get_yticklabels()[:2]] == ["7", "3"]
    colours = np.asarray(ax.collections[0].get_array())
    assert np.argwhere(colours[:2, :, 3] == 1).tolist() == [[0, 2], [1, 4]]
    assert colours[1, 0, 3] == 0 and (colours[0, 2] != colours[1, 4]).any()
    with pytest.raises(ValueError, match="Pass the rows that were judged"):
        plot.cell_map(rows[:50], find_outliers(rows, allow_nan=True))


@pytest.mark.parametrize("row", [160, 166, 200, 250])
def test_a_slipped_decimal_point_leaves_a_row_in_its_own_cluster(row):
    true = load_penguins().dropna().to_numpy(float)
    rows = true.copy()
    rows[row, 3] /= 10
    found = find_outliers(rows, centers="auto")
    assert found.cluster[row] == 1 and found.is_odd_cell[row].tolist() == [0, 0, 0, 1]
    assert found.expected[row, 3] == pytest.approx(true[row, 3], abs=700)
