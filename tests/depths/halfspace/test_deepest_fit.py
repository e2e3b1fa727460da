"""`DeepestRegression` and `MinimumErrorClassifier`, against brute force in fractions."""

from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from brute_force import decimal, exact_count
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp
from sklearn.datasets import load_iris
from sklearn.svm import SVC
from sklearn.utils.estimator_checks import check_estimator

from depthlib import (
    DeepestRegression,
    MinimumErrorClassifier,
    TooCostlyError,
    halfspace_bounds,
    regression_depth,
)

KINDS = ["normal", "ratings", "classes", "repeated", "outliers", "near-ties"]


def table(kind, n, d, seed):
    rng = np.random.default_rng(seed)
    rows = rng.normal(size=(n, d + 1)).round(3)
    if kind in ("ratings", "near-ties"):
        rows = rng.integers(1, 4, rows.shape).astype(float)
    if kind == "near-ties":
        rows = (rows + 1e-5 * rng.integers(-1, 2, rows.shape)).round(5)
    if kind == "classes":
        rows[:, 0] = rng.random(n) < 0.3
    if kind == "repeated":
        rows = rows[rng.integers(n // 2, size=n)]
    if kind == "outliers":
        rows[:2] = (rows[:2] * 1e5).round()
    return rows[:, :-1], rows[:, -1]


def residuals_through(rows, chosen):
    """Eliminate the chosen rows (1, x, y) from all. What is left of y is the residual."""
    for i in chosen:
        pivot = rows[i]
        c = next((c for c, value in enumerate(pivot[:-1]) if value), None)
        if c is None:
            continue
        rows = [
            [a - row[c] / pivot[c] * b for a, b in zip(row, pivot, strict=True)] for row in rows
        ]
    return None if any(any(row[:-1]) for row in rows) else [row[-1] for row in rows]


def greatest_count(X, y):
    rows = [[Fraction(1), *map(decimal, row)] for row in np.c_[X, y]]
    design, patterns = np.c_[np.ones(len(X)), X], set()
    for chosen in combinations(range(len(X)), np.linalg.matrix_rank(design)):
        if (residuals := residuals_through(rows, chosen)) is not None:
            patterns.add(tuple((r > 0) - (r < 0) for r in residuals))
    zero = np.zeros(design.shape[1])
    return max(exact_count(design * np.c_[list(signs)], zero) for signs in patterns)


@settings(max_examples=30)
@given(st.sampled_from(KINDS), st.sampled_from([(14, 1), (9, 2), (7, 3)]), st.integers(0, 9999))
def test_the_deepest_fit_is_the_best_through_p_rows(kind, shape, seed):
    X, y = table(kind, *shape, seed)
    fit = DeepestRegression().fit(X, y)
    assert fit.exact_ and round(len(X) * fit.depth_) == greatest_count(X, y)
    assert regression_depth(X, y, [fit.intercept_, *fit.coef_])[0] == fit.depth_


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("n", "d"), [(120, 1), (30, 2), (18, 3)])
def test_it_is_the_best_where_the_boxes_do_the_work(kind, n, d):
    X, y = table(kind, n, d, 0)
    chosen = np.array(list(combinations(range(n), d + 1)))
    designs = np.c_[np.ones(n), X][chosen]
    is_fit = np.abs(np.linalg.det(designs)) > 1e-12
    fits = np.linalg.solve(designs[is_fit], y[chosen[is_fit], None])[:, :, 0]
    assert DeepestRegression().fit(X, y).depth_ == regression_depth(X, y, fits).max()


@pytest.mark.parametrize("kind", KINDS[:5])
def test_the_fit_ignores_the_order_and_the_threads_and_its_depth_the_units(kind):
    X, y = table(kind, 200, 2, 1)
    one, other = DeepestRegression(n_threads=1).fit(X, y), DeepestRegression(n_threads=3)
    assert np.array_equal(one.coef_, other.fit(X[::-1], y[::-1]).coef_)
    assert other.fit(X * [1e-9, 2.54e6] + [0, 1e7], y / 3 + 273.15).depth_ == one.depth_


def test_a_quarter_of_far_rows_hardly_moves_the_fit():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(200, 2))
    y = X @ [1, 2] + 0.1 * rng.normal(size=200)
    X[:50], y[:50] = X[:50] + 100, -1000
    assert DeepestRegression().fit(X, y).coef_ == pytest.approx([1, 2], abs=0.25)


def test_all_indicators_of_a_class_and_a_constant_column_are_accepted():
    iris, species = load_iris(return_X_y=True)
    X = np.c_[iris[:, 2], np.eye(3)[species], np.ones(150)]
    fit = DeepestRegression().fit(X, iris[:, 3])
    assert fit.exact_ and np.count_nonzero(fit.coef_) <= 3
    assert fit.depth_ == DeepestRegression().fit(X[:, :3], iris[:, 3]).depth_
    assert DeepestRegression().fit(np.ones((5, 1)), [1, 9, 3, 4, 2]).predict([[1]]) == 3


@settings(max_examples=100)
@given(st.sampled_from(KINDS), st.integers(1, 3), st.integers(0, 9999), st.integers(-9, 9))
def test_predict_makes_just_the_fewest_errors(kind, d, seed, exponent):
    X, _ = table(kind, 14, d, seed)
    y = np.r_[0, 1, np.random.default_rng(seed).integers(2, size=12)]
    fewest = exact_count(np.c_[np.ones(14), X] * np.c_[2 * y - 1], np.zeros(d + 1))
    X = X * np.r_[2.54 * 10.0**exponent, np.ones(d - 1)]
    fit = MinimumErrorClassifier().fit(X, y)
    assert fit.exact_ and fit.n_errors_ == fewest == np.sum(fit.predict(X) != y)
    assert np.array_equal(X @ fit.coef_[0] + fit.intercept_ > 0, fit.predict(X))


def test_classes_that_part_get_the_hyperplane_of_a_hard_margin():
    X, species = (each[1:] for each in load_iris(return_X_y=True))
    spreads = np.median(np.abs(X - np.median(X, axis=0)), axis=0)
    ours = MinimumErrorClassifier().fit(X, species == 0).coef_[0] * spreads
    theirs = SVC(kernel="linear", C=1e8, tol=1e-8).fit(X / spreads, species == 0).coef_[0]
    assert ours == pytest.approx(theirs / np.linalg.norm(theirs), abs=1e-3)


def test_the_fewest_errors_among_the_irises_are_those_of_highs():
    X, species = load_iris(return_X_y=True)
    X, signs = X[50:, 1:], 2 * species[50:] - 3
    rows = np.c_[np.c_[np.ones(100), X - X.mean(axis=0)] * signs[:, None], 1e3 * np.eye(100)]
    is_error = np.r_[np.zeros(4), np.ones(100)]
    bounds = Bounds(np.where(is_error, 0, -200), np.where(is_error, 1, 200))
    least = milp(
        is_error, constraints=LinearConstraint(rows, 1), integrality=is_error, bounds=bounds
    )
    assert MinimumErrorClassifier().fit(X, signs).n_errors_ == round(least.fun)


@pytest.mark.parametrize("kind", [DeepestRegression, MinimumErrorClassifier])
def test_large_work_is_refused_and_a_time_limit_gives_true_bounds(kind):
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(600, 25)), rng.integers(2, size=600)
    with pytest.raises(TooCostlyError, match="time_limit"):
        kind().fit(X, y)
    assert not kind(time_limit=0).fit(X, y).exact_


@pytest.mark.parametrize("seconds", [0, 0.003, 0.03])
def test_the_bounds_hold_whenever_the_time_ends(seconds):
    X, y = table("normal", 150, 3, 0)
    fit, deepest = DeepestRegression(seconds).fit(X, y), DeepestRegression().fit(X, y).depth_
    own = regression_depth(X, y, [fit.intercept_, *fit.coef_])[0]
    assert fit.depth_ <= own <= deepest <= fit.greatest_depth_
    classifier = MinimumErrorClassifier(seconds).fit(X, y > 0)
    fewest = MinimumErrorClassifier().fit(X, y > 0).n_errors_
    assert classifier.least_errors_ <= fewest <= classifier.n_errors_
    assert classifier.n_errors_ == np.sum(classifier.predict(X) != (y > 0))


@pytest.mark.parametrize(("n", "d"), [(200, 6), (2000, 4), (300, 20)])
def test_a_search_cut_short_withstands_a_far_cluster(n, d):
    rng = np.random.default_rng(1)
    X = rng.normal(size=(n, d))
    y = 3 * X[:, 0] + rng.normal(size=n)
    X[: n // 5, 0] += 10
    y[: n // 5] = rng.normal(-30, size=n // 5)
    assert DeepestRegression(time_limit=0).fit(X, y).coef_[0] == pytest.approx(3, abs=0.5)


def test_exchanges_keep_the_bounds_true_in_many_columns():
    rows = np.random.default_rng(0).normal(size=(40, 9))
    exact = halfspace_bounds(rows, np.zeros(9)).upper
    limited = halfspace_bounds(rows, np.zeros(9), time_limit=600)
    assert limited.lower == limited.upper == exact == np.mean(rows @ limited.direction[0] >= 0)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Skipping check")
@pytest.mark.parametrize(
    "estimator", [DeepestRegression(0.5), MinimumErrorClassifier()], ids=repr
)
def test_check_estimator(estimator):
    assert "failed" not in {result["status"] for result in check_estimator(estimator)}
