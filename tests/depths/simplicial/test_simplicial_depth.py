from itertools import combinations

import numpy as np
import pytest
import samples
from brute_force import exact_count
from hypothesis import given

from depthlib import simplicial_depth
from depthlib._core.columns import Columns
from depthlib._core.scheduler import Scheduler
from depthlib.depths.simplicial._lanes import LanesJob

SIZES = {1: 10, 2: 10, 3: 8, 4: 7}


def brute_force(data, point):
    """A simplex holds a point just when it gives it a positive halfspace depth."""
    simplices = combinations(data, data.shape[1] + 1)
    return np.mean([exact_count(simplex, point) > 0 for simplex in simplices])


@given(samples.problems(SIZES, m=3).filter(lambda p: len(p[0]) > p[0].shape[1]))
def test_both_methods_equal_brute_force(each_vector_path, problem):
    data, points = problem
    expected = [brute_force(data, point) for point in points]
    for method in ("auto", "enumerate"):
        assert simplicial_depth(data, points, method=method).tolist() == expected, method


@given(samples.problems({2: 130}).filter(lambda problem: len(problem[0]) > 2))
def test_the_planar_algorithm_equals_enumeration(problem):
    expected = simplicial_depth(*problem, method="enumerate")
    assert np.array_equal(simplicial_depth(*problem), expected)


@given(samples.problems({2: 70}, m=21).filter(lambda problem: len(problem[0]) > 2))
def test_many_points_at_once_get_the_depths_that_each_gets_alone(each_vector_path, problem):
    data, points = problem
    points = np.vstack([points, data])
    alone = [simplicial_depth(data, point)[0] for point in points]
    assert simplicial_depth(data, points).tolist() == alone


@pytest.mark.parametrize("n", [3, 4, 5, 17, 64, 100, 257])
def test_the_lanes_settle_points_in_general_position(each_vector_path, n):
    data, points = np.split(
        np.random.default_rng(n).normal(size=(n + 70, 2)) * [1e9, 1e-9], [n]
    )
    points[:3] = data[:3]
    job = LanesJob(columns := Columns(data, points), columns.points)
    Scheduler(2, False, "").run(job)
    assert np.array_equal(job.depths, simplicial_depth(data, points, method="enumerate"))


@given(samples.problems({3: 40}).filter(lambda problem: len(problem[0]) > 3))
def test_the_sweeps_in_space_equal_enumeration(problem):
    expected = simplicial_depth(*problem, method="enumerate")
    assert np.array_equal(simplicial_depth(*problem), expected)


def test_a_large_sample_in_space_is_swept_unless_it_has_ties():
    data = np.random.default_rng(0).normal(size=(1500, 3))
    # By Wendel's theorem, four symmetric points hold the centre with the chance 1/8.
    assert simplicial_depth(data, [0, 0, 0]) == pytest.approx(1 / 8, rel=0.02)
    with pytest.raises(ValueError, match="on a plane with three"):
        simplicial_depth(data.round(1))


def test_the_centre_of_a_regular_polygon():
    n = 3_000_001
    angles = 2 * np.pi * np.arange(n) / n
    depth = simplicial_depth(np.column_stack([np.cos(angles), np.sin(angles)]), [0, 0])
    assert depth[0] == pytest.approx((n + 1) / (4 * (n - 2)), rel=1e-14)


@pytest.mark.parametrize(("shape", "message"), [((500, 8), "limit"), ((3, 3), "4 corners")])
def test_impossible_work_is_refused(shape, message):
    with pytest.raises(ValueError, match=message):
        simplicial_depth(np.random.default_rng(0).normal(size=shape))
