import numpy as np
import pytest
from scipy.spatial.distance import cdist

from depthlib import (
    l2_depth,
    tyler_scatter,
)


def cloud(n, d, seed=0):
    rng = np.random.default_rng([seed, n, d])
    data = rng.normal(size=(n + 6, d)) @ rng.normal(size=(d, d)) + 3
    return data[:n], np.vstack([data[n:], data[:3], 10 * data[-1]])


@pytest.mark.usefixtures("each_vector_path")
@pytest.mark.parametrize(("n", "d"), [(1, 1), (13, 3), (2051, 2), (20, 70)])
def test_l2_is_its_definition(n, d):
    data, points = cloud(n, d)
    for unit in 1, 1e-200, 1e200:
        expected = 1 / (1 + unit * cdist(points, data).mean(axis=1))
        np.testing.assert_allclose(l2_depth(unit * data, unit * points), expected, 1e-12)


def test_l2_measures_in_the_size_of_its_scatter():
    data, points = (x * [1e-3, 1, 1e4] for x in cloud(60, 3))
    covariance = np.cov(data.T)
    diagonal = np.diag(np.diag(covariance))
    for scatter, matrix in ("covariance", covariance), (7 * covariance,) * 2, (diagonal,) * 2:
        distances = cdist(points, data, "mahalanobis", VI=np.linalg.inv(matrix))
        expected = 1 / (1 + distances.mean(axis=1))
        np.testing.assert_allclose(l2_depth(data, points, scatter=scatter), expected, 1e-8)
    data, points = cloud(4000, 3)
    by_tyler = 1 / l2_depth(data, points, scatter="tyler") - 1
    ratios = by_tyler / (1 / l2_depth(data, points, scatter=tyler_scatter(data)) - 1)
    np.testing.assert_allclose(ratios, ratios[0], 1e-6)
    by_covariance = 1 / l2_depth(data, points, scatter="covariance") - 1
    np.testing.assert_allclose(by_tyler, by_covariance, 3 / np.sqrt(4000))
