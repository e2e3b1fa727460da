from math import comb

import numpy as np
import pytest
import samples
from brute_force import in_general_position
from hypothesis import given

from depthlib import cone_segmentation, halfspace_depth


@pytest.mark.parametrize(("n", "d"), [(70, 2), (71, 3), (20, 4), (13, 6)])
def test_it_visits_every_cone_and_equals_the_other_methods(n, d):
    data = np.random.default_rng(n).normal(size=(n, d))
    points = np.vstack([data[:3], data[:3] / 4, 3 * data[:1]])
    assert np.array_equal(
        halfspace_depth(data, points, method="cones"), halfspace_depth(data, points)
    )
    found = cone_segmentation(data, np.zeros(d))
    total = 2 * found.cones.sum() - found.cones[-1] * (n % 2 == 0)
    assert total == 2 * sum(comb(n - 1, i) for i in range(d))
    assert found.cache_hits > 0 and found.depth == halfspace_depth(data, np.zeros(d))[0]


@given(samples.problems({1: 10, 2: 20, 3: 12, 5: 9}))
def test_only_ties_are_refused_and_all_else_is_exact(problem):
    data, points = problem
    for point, depth in zip(points, halfspace_depth(data, points), strict=True):
        try:
            assert halfspace_depth(data, point, method="cones")[0] == depth
        except ValueError as error:
            assert "method='auto'" in str(error)
            assert not in_general_position(data, point)


def test_hopeless_work_is_refused_but_a_vertex_is_not():
    data = np.random.default_rng(0).normal(size=(200, 20))
    assert halfspace_depth(data, data[0], method="cones") == 1 / 200
    with pytest.raises(ValueError, match="method='auto'"):
        halfspace_depth(data, np.zeros(20), method="cones")
