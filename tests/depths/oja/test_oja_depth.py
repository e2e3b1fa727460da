import math
from itertools import combinations

import numpy as np
import pytest

from depthlib import (
    oja_depth,
)


def cloud(n, d, seed=0):
    rng = np.random.default_rng([seed, n, d])
    data = rng.normal(size=(n + 6, d)) @ rng.normal(size=(d, d)) + 3
    return data[:n], np.vstack([data[n:], data[:3], 10 * data[-1]])


def oja_by_definition(data, points):
    n, d = data.shape
    corners = data[list(combinations(range(n), d))]
    edges = corners[:, 1:] - corners[:, :1]
    volumes = [
        np.abs(np.linalg.det(np.concatenate([edges, corners[:, :1] - t], axis=1))).mean()
        for t in points
    ]
    size = np.sqrt(np.linalg.det(np.atleast_2d(np.cov(data.T))))
    return 1 / (1 + np.array(volumes) / math.factorial(d) / size)


@pytest.mark.parametrize("rounded", [False, True])
@pytest.mark.parametrize(("n", "d"), [(9, 1), (5, 2), (70, 2), (200, 2), (55, 3), (12, 6)])
def test_oja_is_its_definition(n, d, rounded):
    data, points = cloud(n, d)
    points = np.vstack([points, 1e15 * points[0]])
    if rounded:
        data, points = (2 * data / data.std(axis=0)).round(), (2 * points).round()
    np.testing.assert_allclose(oja_depth(data, points), oja_by_definition(data, points), 1e-9)


def test_oja_refuses_endless_work_and_flat_data():
    with pytest.raises(ValueError, match="l2_depth"):
        oja_depth(cloud(500, 10)[0])
    with pytest.raises(ValueError, match="singular"):
        oja_depth([[0, 0], [1, 1], [2, 2]])
    assert 0 <= oja_depth(cloud(60, 3)[0], [1e308, -1e308, 1e308])[0] < 1e-100
