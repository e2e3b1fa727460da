from fractions import Fraction

import numpy as np
import pytest
import reference
import samples
from hypothesis import given

from depthlib import halfspace_bounds, halfspace_depth

SIZES = {1: 20, 2: 150, 3: 60, 4: 35, 6: 20}


def share_inside(data, point, direction):
    """The share of the data in a halfspace, in exact arithmetic."""
    exact = np.vectorize(Fraction, otypes=[object])
    return np.mean((exact(data) - exact(point)) @ exact(direction) >= 0)


@given(samples.problems(SIZES))
def test_with_no_limit_the_bounds_meet_and_the_direction_attains_them(problem):
    data, points = problem
    bounds = halfspace_bounds(data, points)
    assert bounds.lower.tolist() == bounds.upper.tolist() == halfspace_depth(*problem).tolist()
    assert np.allclose(np.linalg.norm(bounds.direction, axis=1), 1)
    if np.ptp(np.log10(np.ptp(data, axis=0) + 1e-300)) < 250:  # else a unit vector underflows
        for point, direction, upper in zip(points, bounds.direction, bounds.upper, strict=True):
            assert share_inside(data, point, direction) == upper


@pytest.mark.parametrize("time_limit", [0, 1e-4, 1e-3, 0.02])
@given(samples.problems({1: 20, 2: 300, 4: 200, 7: 30}, [samples.normal, samples.lattice]))
def test_the_bounds_hold_whenever_time_runs_out(time_limit, problem):
    data, points = problem
    bounds, depth = halfspace_bounds(*problem, time_limit=time_limit), halfspace_depth(*problem)
    assert (bounds.lower <= depth).all() and (depth <= bounds.upper).all()
    for point, direction, upper in zip(points, bounds.direction, bounds.upper, strict=True):
        assert np.mean((data - point) @ direction >= 0) == upper


@pytest.mark.parametrize("time_limit", [None, 600])
@pytest.mark.parametrize("case", reference.cases("halfspace_exact"))
def test_the_bounds_give_the_reference_counts(case, time_limit):
    for form in reference.forms(case).values():
        bounds = halfspace_bounds(
            form(case["data"]), form(case["points"]), time_limit=time_limit
        )
        for bound in (bounds.lower, bounds.upper):
            assert np.rint(bound * len(case["data"])).tolist() == case["counts"]


def test_directions_do_not_depend_on_the_threads():
    data = np.random.default_rng(0).normal(size=(150, 4))
    one, three = (halfspace_bounds(data, n_threads=t).direction for t in (1, 3))
    assert np.array_equal(one, three)


def test_a_hopeless_point_needs_a_time_limit():
    data = np.random.default_rng(0).normal(size=(1000, 50))
    with pytest.raises(ValueError, match="time_limit"):
        halfspace_bounds(data, np.zeros(50))


@pytest.mark.parametrize("time_limit", [-1, float("nan"), "1", True])
def test_a_bad_time_limit_is_named(time_limit):
    with pytest.raises((ValueError, TypeError), match="time_limit"):
        halfspace_bounds([1, 2, 3], time_limit=time_limit)
