from itertools import combinations

import numpy as np
import pytest
import samples
from hypothesis import given
from scipy.optimize import linprog

from depthlib import (
    densest_hemisphere,
    maximum_feasible_subsystem,
    regression_depth,
    separating_direction,
)

PROBLEMS = samples.problems({2: 7, 3: 7}, [samples.normal, samples.lattice], m=1)


def most_feasible(matrix, bounds):
    """Try every subset of the strict inequalities, the largest first."""
    n, d = matrix.shape
    limits = [(None, None)] * d + [(None, 1)]
    for size in range(n, 0, -1):
        for rows in map(list, combinations(range(n), size)):
            system = np.column_stack([matrix[rows], np.ones(size)])
            if linprog(-np.eye(d + 1)[d], system, bounds[rows], bounds=limits).fun < -1e-9:
                return size
    return 0


@given(PROBLEMS)
def test_the_densest_hemisphere(problem):
    vectors = problem[0]
    found = densest_hemisphere(vectors)
    assert found.count == most_feasible(-vectors, np.zeros(len(vectors)))
    assert np.array_equal(found.satisfied, vectors @ found.vector > 0)
    assert maximum_feasible_subsystem(vectors).count == found.count


@given(PROBLEMS)
def test_the_maximum_feasible_subsystem(problem):
    matrix, bounds = problem[0][:, 1:], problem[0][:, 0]
    found = maximum_feasible_subsystem(matrix, bounds)
    assert found.count == most_feasible(matrix, bounds) == found.satisfied.sum()
    assert np.array_equal(found.satisfied, matrix @ found.vector < bounds)


@pytest.mark.parametrize("seed", range(10))
def test_the_separating_direction(seed):
    data = samples.lattice(np.random.default_rng(seed), 11, 2)
    angles = np.linspace(0, 2 * np.pi, 3000) + 1e-4  # finer than any gap of this lattice
    heights = data @ [np.cos(angles), np.sin(angles)]
    expected = (heights[:6, None] > heights[6:]).sum(axis=(0, 1)).max()
    for form in (data, data / 10 + 273.15):
        found = separating_direction(form[:6], form[6:])
        scores = form @ found.vector
        assert found.count == expected
        assert np.array_equal(found.satisfied, scores[:6, None] > scores[6:])


@pytest.mark.parametrize("seed", range(10))
def test_regression_depth_by_its_definition(seed):
    rng = np.random.default_rng(seed)
    x, y = rng.integers(0, 6, (2, 15))
    fits = rng.integers(-1, 4, (6, 2))
    expected = []
    for intercept, slope in fits:
        products = (y - intercept - slope * x) * (x - np.arange(-0.5, 6)[:, None])
        expected.append(min((products >= 0).sum(1).min(), (products <= 0).sum(1).min()) / 15)
    assert regression_depth(x, y, fits).tolist() == expected
    assert regression_depth(x / 10, y / 10, fits / [10, 1]).tolist() == expected


def test_regression_depth_with_two_predictors():
    rng = np.random.default_rng(0)
    x, y, fit = rng.normal(size=(8, 2)), rng.normal(size=8), np.array([0.1, 0.2, -0.1])
    design = np.column_stack([np.ones(8), x])
    kept = most_feasible(design * (y - design @ fit)[:, None], np.zeros(8))
    assert regression_depth(x, y, fit) == (8 - kept) / 8


def test_mismatched_input_is_named():
    with pytest.raises(ValueError, match="y has shape"):
        regression_depth([1, 2, 3], [1, 2], [0, 1])
    with pytest.raises(ValueError, match="second has 3 columns"):
        separating_direction([[1, 2]], [[1, 2, 3]])
