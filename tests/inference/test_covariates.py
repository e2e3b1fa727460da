"""Reference regions that follow covariates, and the numbers that a paper quotes."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog
from scipy.stats import binom

from depthlib import confidence_region, plot, reference_region
from depthlib.inference._trend import quantile_regression


def serum(rng, n):
    age = rng.uniform(50, 95, n)
    noise = rng.normal(size=(n, 2)) @ [[1, 0.7], [0, 0.7]]
    return np.exp(0.012 * age[:, None] + 0.005 * age[:, None] * noise), age


def growth(rng, n):
    age = rng.uniform(0, 18, n)
    height = 50 + 25 * (1 - np.exp(-1.5 * age)) + 5.5 * age
    noise = rng.normal(size=(n, 2)) @ [[1, 0.6], [0, 0.8]]
    return np.c_[height, (height / 30) ** 2.3] * np.exp([0.04, 0.12] * noise), age


@pytest.mark.slow
@pytest.mark.parametrize("draw", [serum, growth])
def test_the_coverage_holds_in_each_fifth_of_the_covariate(draw):
    rng, shares = np.random.default_rng(0), []
    for _ in range(6):
        (rows, ages), (new, new_ages) = draw(rng, 2000), draw(rng, 10_000)
        new_ages = new_ages.clip(ages.min(), ages.max())
        is_inside = reference_region(rows, covariates=ages).contains(new, covariates=new_ages)
        shares.append(1 - is_inside[np.argsort(new_ages)].reshape(5, -1).mean(axis=1))
    assert 0.025 <= np.mean(shares, axis=0).min() <= np.mean(shares, axis=0).max() <= 0.08
    assert np.mean(shares) == pytest.approx(0.05, abs=0.01)


def test_the_quantile_regression_has_the_least_loss_by_the_primal_program():
    rng = np.random.default_rng(0)
    terms, values = np.c_[np.ones(60), rng.normal(size=(60, 2))], rng.poisson(3, 60)
    residuals = values - terms @ quantile_regression(terms, values, 0.8)
    costs = np.r_[np.zeros(3), np.full(60, 0.8), np.full(60, 0.2)]
    bounds = [(None, None)] * 3 + [(0, None)] * 120
    least = linprog(
        costs, A_eq=np.c_[terms, np.eye(60), -np.eye(60)], b_eq=values, bounds=bounds
    )
    assert np.maximum(0.8 * residuals, -0.2 * residuals).sum() == pytest.approx(least.fun)


@pytest.fixture(scope="module")
def by_age_and_sex():
    rng = np.random.default_rng(1)
    who = pd.DataFrame({"age": rng.uniform(20, 80, 600), "sex": rng.choice(["F", "M"], 600)})
    rows = rng.normal(size=(600, 2)) + np.c_[who.age / 5, 10 * (who.sex == "M")]
    return reference_region(rows, covariates=who)


def test_the_region_at_one_value_is_that_of_contains(by_age_and_sex):
    one = {"sex": "M", "age": 50}
    region = by_age_and_sex.at(one)
    points = np.random.default_rng(2).normal([10, 10], 2, size=(300, 2))
    assert np.array_equal(region.pvalue(points), by_age_and_sex.pvalue(points, covariates=one))
    assert region.contains([[10, 10], [10, 0], [16, 10]]).tolist() == [True, False, False]
    assert region.volume == pytest.approx(np.pi * 5.99, rel=0.3)
    assert plot.region(region).get_xlim()[0] > 4


@pytest.mark.parametrize(
    ("covariates", "words"),
    [
        (None, "Pass those of the points"),
        ({"age": 50}, "Pass just those"),
        ({"age": 50, "sex": "X"}, "Its classes are 'F' and 'M'"),
        ({"age": np.nan, "sex": "F"}, "missing value"),
        ({"age": [30, 40], "sex": ["F", "F"]}, "one row for each point"),
    ],
)
def test_wrong_covariates_are_refused(by_age_and_sex, covariates, words):
    with pytest.raises(ValueError, match=words):
        by_age_and_sex.contains([0, 0], covariates=covariates)


def test_a_covariate_beyond_its_range_gets_a_warning(by_age_and_sex):
    with pytest.warns(UserWarning, match="extrapolated"):
        by_age_and_sex.at({"age": 5, "sex": "F"})


@pytest.mark.parametrize("depth", ["mahalanobis", "neighborhood", "spatial", "auto"])
def test_the_volume_is_that_of_a_fine_grid(depth):
    rows = np.exp(0.4 * np.random.default_rng(0).normal(size=(300, 2))) * [1, 1000]
    region = reference_region(rows if depth != "spatial" else rows / [1, 1000], depth=depth)
    units = np.array([1, 1000 if depth != "spatial" else 1])
    grid = np.mgrid[-2:6:0.02, -2:6:0.02].reshape(2, -1).T * units
    by_grid = region.contains(grid).sum() * 0.02**2 * units.prod()
    assert abs(region.volume - by_grid) < 4 * region.volume.standard_error + 0.003 * by_grid
    assert region.volume.exact == (region.volume.standard_error == 0)
    assert region.volume.exact or depth != "mahalanobis"


def test_the_bounds_on_a_line_are_those_of_the_sign_test():
    values = np.sort(np.random.default_rng(0).normal(size=9))
    k = np.count_nonzero(2 * binom.cdf(range(9), 9, 0.5) <= 0.05)
    with pytest.warns(UserWarning):
        bounds = confidence_region(values).bounds
    assert bounds.exact and (bounds.lower[0], bounds.upper[0]) == (values[k - 1], values[-k])


@pytest.mark.slow
def test_the_bounds_in_the_plane_frame_the_points_inside():
    rng = np.random.default_rng(0)
    region = confidence_region(rng.normal(size=(40, 2)) @ [[1, 80], [0, 60]])
    lower, upper = region.bounds
    for c in range(2):
        for end, outwards in (0, -1), (1, 1):
            shares = np.tile(np.linspace(-0.2, 1.2, 60)[:, None], 2)
            shares[:, c] = end - 0.05 * outwards
            assert region.contains(lower + shares * (upper - lower)).any()
            shares[:, c] = end + 0.05 * outwards
            assert not region.contains(lower + shares * (upper - lower)).any()
