"""The depths of curves, against their definitions."""

import datetime
from itertools import combinations
from math import comb

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from ordinary import KINDS, as_meant, table
from scipy.integrate import trapezoid
from scipy.stats import rankdata

import depthlib
from depthlib.fitted._table import POINT_DEPTHS
from depthlib.functional import (
    band_depth,
    extremal_depth,
    find_outliers,
    integrated_depth,
    modified_band_depth,
)


def inside_bands(curves, query):
    """For each pair and each time, whether the closed band holds the query."""
    first, second = curves[np.array(list(combinations(range(len(curves)), 2))).T]
    return (np.minimum(first, second) <= query) & (query <= np.maximum(first, second))


def brute_band(curves, queries):
    return [inside_bands(curves, query).all(axis=1).mean() for query in queries]


def brute_modified_band(curves, queries):
    return [inside_bands(curves, query).mean() for query in queries]


def brute_extremal(curves, queries):
    def key(curve):
        ranks = (len(curves) + 1 + np.sign(curve - curves).sum(axis=0)) / 2
        return sorted(np.minimum(ranks, len(curves) + 1 - ranks))

    keys = list(map(key, curves))
    return [np.mean([other <= own for other in keys]) for own in map(key, queries)]


def brute_integrated(curves, queries):
    return [np.minimum((curves <= z).mean(0), (curves >= z).mean(0)).mean() for z in queries]


BRUTE = {
    band_depth: brute_band,
    modified_band_depth: brute_modified_band,
    extremal_depth: brute_extremal,
    integrated_depth: brute_integrated,
}
each_depth = pytest.mark.parametrize("depth", BRUTE)
each_call = pytest.mark.parametrize("call", [*BRUTE, find_outliers])


def walks(n, p, seed=0):
    """Curves that cross seldom enough to lie in each other's bands."""
    rng = np.random.default_rng([seed, n, p])
    return 3 * rng.normal(size=(n, 1)) + rng.normal(size=(n, p)).cumsum(axis=1) / p**0.5


FORMS = {
    "plain": lambda x: x,
    "rounded": lambda x: x.round(1),
    "integers": lambda x: x.round(),
    "common start": lambda x: x * (np.arange(x.shape[1]) > 0),
    "repeated": lambda x: x[np.arange(len(x)) // 3],
    "mostly zero": lambda x: np.maximum(x - 1, 0),
    "some rounded": lambda x: np.where(np.arange(len(x))[:, None] % 2, x, x.round()),
    "all equal": lambda x: x * 0,
    "heavy tails": lambda x: np.exp(2 * x),  # yet no two are within roundoff
}


@each_depth
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("n", "p"), [(2, 1), (9, 3), (30, 16), (40, 17), (70, 130)])
def test_depths_equal_brute_force(depth, form, n, p):
    both = FORMS[form](walks(n + 6, p))
    curves, queries = both[:n], both[n - 2 :]
    np.testing.assert_allclose(depth(curves)[:12], BRUTE[depth](curves, curves[:12]), 1e-13)
    np.testing.assert_allclose(depth(curves, queries), BRUTE[depth](curves, queries), 1e-13)


@each_depth
@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    arrays(int, st.tuples(st.integers(4, 12), st.integers(1, 20)), elements=st.integers(-2, 2))
)
def test_any_small_integers_in_any_unit(depth, both):
    expected = BRUTE[depth](both[2:], both)
    for form in both, 0.1 * both + 273.15, -1e-200 * both, np.exp(both)[:, ::-1]:
        np.testing.assert_allclose(depth(form[2:], form), expected, 1e-13)


@each_depth
@pytest.mark.parametrize("kind", KINDS)
def test_ordinary_tables_are_read_as_meant(depth, kind):
    data = table(kind, 25, 5)
    np.testing.assert_allclose(depth(data), BRUTE[depth](as_meant(data), as_meant(data)), 1e-13)


@pytest.mark.parametrize("form", ["plain", "rounded", "some rounded"])
@pytest.mark.parametrize("n", [1100, 33_000])
def test_band_depth_among_many_curves(form, n):
    """These need several bit sets, and long ranks. The oracle counts patterns of signs."""
    curves = FORMS[form](walks(n, 5))
    expected = []
    for query in curves[:4]:
        signs, counts = np.unique(np.sign(curves - query), axis=0, return_counts=True)
        holds = (signs[:, None] * signs <= 0).all(axis=2)
        expected.append((counts @ holds @ counts - counts @ holds.diagonal()) / 2 / comb(n, 2))
    assert band_depth(curves, curves[:4]).tolist() == expected


def test_ranks_among_many_curves():
    curves = np.sinh(walks(20_000, 3)).round(4)
    below, above = rankdata(curves, "min", axis=0) - 1, rankdata(-curves, "min", axis=0) - 1
    misses = (below * (below - 1) + above * (above - 1)) / (20_000 * 19_999)
    np.testing.assert_allclose(modified_band_depth(curves), 1 - misses.mean(axis=1), 1e-10)


@each_depth
def test_threads_and_the_order_of_the_rows_change_nothing(depth):
    curves = walks(1500, 40).round(1)
    assert (depth(curves[::-1], n_threads=3)[::-1] == depth(curves, n_threads=1)).all()


def test_the_modified_band_depth_is_the_integrated_simplicial_depth():
    curves = walks(30, 8).round()
    simplicial = integrated_depth(curves, depth="simplicial")
    np.testing.assert_allclose(simplicial, modified_band_depth(curves))


@pytest.mark.parametrize("name", POINT_DEPTHS)
@pytest.mark.parametrize("d", [1, 2])
def test_any_depth_integrates_over_an_uneven_grid(name, d):
    both, grid = np.random.default_rng(d).normal(size=(25, 4, d)), [0, 1, 1.5, 7]
    depths = [depthlib.Depth(name)(both[:20, t], both[15:, t]) for t in range(4)]
    np.testing.assert_allclose(
        integrated_depth(both[:20], both[15:], depth=name, grid=grid),
        trapezoid(depths, grid, axis=0) / 7,
    )


@pytest.mark.filterwarnings("ignore:The data lies in a subspace")
@pytest.mark.parametrize("name", POINT_DEPTHS)
@pytest.mark.parametrize("d", [1, 2])
def test_any_depth_takes_a_common_start(name, d):
    curves = np.random.default_rng(d).normal(size=(20, 3, d))
    curves[:, 0] = 4
    later = integrated_depth(curves[:, 1:], depth=name)
    np.testing.assert_allclose(integrated_depth(curves, depth=name), (1 + 2 * later) / 3)


def test_a_function_as_the_depth_and_dates_as_the_grid():
    curves, days = walks(10, 3), pd.to_datetime(["2020-01-01", "2020-01-02", "2020-01-11"])
    expected = integrated_depth(curves, depth="zonoid", grid=[0, 1, 10])
    for grid in days, days.tz_localize("UTC"), days.date, days - days[0], days.to_period("D"):
        found = integrated_depth(curves, depth=depthlib.zonoid_depth, grid=grid)
        np.testing.assert_allclose(found, expected)


@each_depth
def test_frames_are_matched_by_name_and_queries_may_be_one_or_none(depth):
    frame = pd.DataFrame(walks(10, 3), columns=list("abc"))
    assert (depth(frame, frame[list("cab")]) == depth(frame.to_numpy())).all()
    assert depth(frame, frame.iloc[4]).tolist() == [depth(frame)[4]]
    assert depth(frame, frame[:0]).shape == (0,)


@each_call
def test_a_gap_is_named_by_its_curve_and_its_time(call):
    years = depthlib.datasets.load_el_nino()
    holed = years.copy()
    holed.loc[1953, "May"] = np.nan
    with pytest.raises(ValueError, match=r"curves .* curve 3 \(labelled 1953\), at time 'May'"):
        call(holed)
    with pytest.raises(ValueError, match=r"queries has a gap .* curve 3, at time 4"):
        call(years.to_numpy(), holed.to_numpy())
    with pytest.raises(ValueError, match=r"curves has a gap .* curve 3, at time 4"):
        call(np.ma.array(years.to_numpy(), mask=holed.isna().to_numpy()))


@each_call
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([[1, 2, 3]], "a row for each curve"),
        ([np.zeros((0, 3))], "a row for each curve"),
        ([np.zeros((6, 2, 2, 2))], "n curves at p times"),
        ([[[1, 2], [3]]], "curves"),
        ([[["a", "b"]] * 6], "curves"),
        ([walks(6, 3), walks(2, 4)], "have 3 times"),
        ([walks(6, 3), [1, np.inf, 1]], "an infinite value in curve 0, at time 1"),
    ],
)
def test_bad_curves_are_refused(call, arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call(*arguments)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"grid": [0, 1]}, "the 3 times"),
        ({"grid": [0, 1, 1]}, "strictly increasing"),
        ({"grid": [0, 1, np.nan]}, "finite"),
        ({"grid": list("abc")}, "numbers or dates"),
        ({"grid": [datetime.date(2020, 1, 1), None, 3]}, "numbers or dates"),
        ({"depth": "deep"}, "depth must be"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        integrated_depth(walks(6, 3), **options)
