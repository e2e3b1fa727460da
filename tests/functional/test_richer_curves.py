"""Curves of several variables, on an uneven grid, and with gaps."""

from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from depthlib import Depth, functional, plot
from depthlib.functional import find_outliers, modified_band_depth

TIMES = np.linspace(0, 1, 40)
KERNELS = {
    "rough": np.exp(-3 * np.abs(TIMES - TIMES[:, None])),
    "smooth": np.exp(-12 * (TIMES - TIMES[:, None]) ** 2) + 1e-4 * np.eye(40),
    "white": np.eye(40),
}


def draw(rng, n, kind="rough", d=None):
    curves = rng.normal(size=(n, d or 1, 40)) @ np.linalg.cholesky(KERNELS[kind]).T
    if d is None:
        return curves[:, 0]
    return curves.transpose(0, 2, 1) @ np.linalg.cholesky(0.95 + 0.05 * np.eye(d)).T


@pytest.mark.slow
@pytest.mark.parametrize("kind", KERNELS)
@pytest.mark.parametrize(
    "form", ["two variables", "five variables", "dropouts", "scattered gaps"]
)
def test_few_gaussian_curves_are_flagged(form, kind):
    rng, flags = np.random.default_rng(0), []
    for n in 30, 30, 60, 60, 100, 100, 300:
        curves = draw(rng, n + 150, kind, {"two": 2, "five": 5}.get(form.split()[0]))
        if form == "dropouts":
            curves[np.arange(40) > rng.integers(50, size=(len(curves), 1))] = np.nan
        elif form == "scattered gaps":
            curves[rng.random(curves.shape) < 0.2] = np.nan
        flags += list(find_outliers(curves[:n], curves, allow_nan=True).is_outlier)
    assert np.mean(flags) <= 0.02


@pytest.mark.parametrize("kind", KERNELS)
def test_variables_that_do_not_go_together_are_found(kind):
    curves = draw(np.random.default_rng(1), 100, kind, 2)
    curves[:10, :, 1] *= -1
    found = find_outliers(curves * [1e-3, 50] + 7)
    assert found.is_outlier[:10].sum() >= 9 and found.is_outlier[10:].sum() <= 3
    assert (found.reason[:10] == "variables that do not go together").sum() >= 8
    assert found.score == pytest.approx(find_outliers(curves).score, rel=1e-4)


def test_a_reason_names_its_variable_and_one_variable_is_the_plain_case():
    curves = draw(np.random.default_rng(2), 60, d=3)
    curves[0, 20, 2] += 10
    assert find_outliers(curves).reason[0] == "a spike at 20 in variable 2"
    assert np.array_equal(
        find_outliers(curves[:, :, :1]).score, find_outliers(curves[:, :, 0]).score
    )


def test_a_short_curve_is_judged_on_its_times():
    curves = draw(np.random.default_rng(3), 80)
    curves[:30, 15:], curves[2] = np.nan, np.nan
    curves[0] += 6
    curves[1, 7] += 8
    found = find_outliers(curves, allow_nan=True)
    assert found.reason[:3].tolist() == ["too high", "a spike at 7", ""]
    assert np.isnan(found.score).tolist() == [False, False, True] + [False] * 77


def test_a_straight_line_has_no_bend_on_an_uneven_grid():
    rng = np.random.default_rng(4)
    grid = np.cumsum(rng.choice([1, 9], 30))
    curves = rng.normal(size=(80, 1)) * grid + rng.normal(0, 0.05, (80, 30))
    curves[0, 12] += 1
    assert find_outliers(curves, grid=grid).reason[0] == f"a spike at {grid[12]}"


@pytest.mark.parametrize("width", [1, 2, 4])
def test_a_late_peak_is_no_spike_but_a_spike_beside_the_peak_is(width):
    rng, times = np.random.default_rng(5), np.arange(100)
    centres = np.r_[50 + 3 * width, rng.normal(50, 0.1 * width, 59)][:, None]
    curves = rng.normal(1, 0.15, (60, 1)) * np.exp(-(((times - centres) / width) ** 2) / 2)
    curves += rng.normal(0, 0.01, curves.shape)
    curves[1, 62] += 1
    assert find_outliers(curves).reason[:2].tolist() == ["unusual shape", "a spike at 62"]


def test_times_sorted_as_text_are_put_in_order():
    frame = pd.DataFrame(draw(np.random.default_rng(6), 30, "smooth")).add_prefix("t")
    assert np.array_equal(find_outliers(frame[sorted(frame)]).score, find_outliers(frame).score)


@given(n=st.integers(2, 8), seed=st.integers(0, 10**6))
def test_the_modified_band_depth_with_gaps_and_a_grid_is_a_weighted_count(n, seed):
    rng = np.random.default_rng(seed)
    rows = np.where(rng.random((n + 3, 4)) < 0.3, np.nan, rng.integers(-2, 3, (n + 3, 4)))
    expected = []
    for query in rows:
        shares, weights = [], []
        for z, column, weight in zip(query, rows[:n].T, [1, 3, 7, 5], strict=True):
            pairs = list(combinations(column[~np.isnan(column)], 2))
            if pairs and not np.isnan(z):
                shares.append(np.mean([min(pair) <= z <= max(pair) for pair in pairs]))
                weights.append(weight)
        expected.append(np.average(shares, weights=weights) if shares else np.nan)
    options = {"grid": [0, 1, 3, 8], "allow_nan": True}
    assert modified_band_depth(rows[:n], rows, **options) == pytest.approx(
        expected, nan_ok=True
    )
    fit = Depth("modified-band", **options).fit(rows[:n])
    assert fit.score(rows) == pytest.approx(expected, nan_ok=True)


def test_only_flagged_curves_lie_beyond_the_cutoffs_of_the_map():
    curves = draw(np.random.default_rng(7), 100)
    curves[:3] += [5 + 0 * TIMES, -5 + 0 * TIMES, 8 - 16 * TIMES]
    found = functional.find_outliers(curves)
    low, high = found.magnitude_cutoff
    is_beyond = (
        (found.magnitude < low) | (found.magnitude > high) | (found.shape > found.shape_cutoff)
    )
    assert is_beyond[:3].all() and found.is_outlier[is_beyond].all()
    (box,) = plot.outlier_map(curves).lines
    assert set(box.get_xdata()) == {low, high}
    plt.close("all")


def test_the_boxplot_has_a_panel_for_each_variable():
    curves = draw(np.random.default_rng(8), 50, d=2)
    curves[0, :, 1] *= -1
    curves[5:9, 30:] = np.nan
    panels = plot.functional_boxplot(curves, labels=True, allow_nan=True).figure.axes
    assert ["0" in [text.get_text() for text in ax.texts] for ax in panels] == [True, True]
    plt.close("all")


def test_two_variables_with_many_zeros_keep_the_rate_of_one():
    rain = np.maximum(np.random.default_rng(0).normal(size=(60, 20, 2)).cumsum(axis=1) - 3, 0)
    alone = sum(find_outliers(rain[:, :, v]).is_outlier.sum() for v in (0, 1))
    assert find_outliers(rain).is_outlier.sum() <= alone


@pytest.mark.parametrize("form", ["%b %Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y"])
def test_dates_sorted_as_text_are_put_in_order(form):
    months = pd.date_range("2019-01-15", periods=40, freq="31D").strftime(form)
    frame = pd.DataFrame(draw(np.random.default_rng(6), 30, "smooth"), columns=months)
    assert np.array_equal(find_outliers(frame[sorted(frame)]).score, find_outliers(frame).score)


@pytest.mark.parametrize("d", [None, 2])
def test_no_queries_give_no_scores(d):
    curves = draw(np.random.default_rng(0), 20, d=d)
    assert find_outliers(curves, curves[:0]).score.shape == (0,)
