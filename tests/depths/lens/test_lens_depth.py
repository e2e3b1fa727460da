import math

import numpy as np
import pytest
from ordinary import KINDS, as_meant, table

from depthlib import (
    lens_depth,
    simplicial_depth,
    spherical_depth,
)


def cloud(n, d, seed=0):
    rng = np.random.default_rng([seed, n, d])
    data = rng.normal(size=(n + 6, d)) @ rng.normal(size=(d, d)) + 3
    return data[:n], np.vstack([data[n:], data[:3], 10 * data[-1]])


def lens_counts(data, points):
    """It is exact for arrays of Python integers."""
    i, j = np.triu_indices(len(data), 1)
    lengths = ((data[i] - data[j]) ** 2).sum(axis=1)
    radii = ((points[:, None] - data) ** 2).sum(axis=2)
    return [int(np.sum(lengths >= np.maximum(r[i], r[j]))) for r in radii]


@pytest.mark.usefixtures("each_vector_path")
@pytest.mark.parametrize(("n", "d"), [(2, 1), (41, 2), (521, 3), (17, 40)])
def test_lens_is_its_definition_on_a_grid_in_any_unit(n, d):
    rows = np.random.default_rng(n).integers(6, size=(n + 70, d))
    data, points = rows[:n], rows[-75:]
    expected = np.array(lens_counts(data, points)) / math.comb(n, 2)
    for unit, origin in (1, 0), (0.1, 273.15), (2.54e-9, 0), (1e150 / 3, 0):
        assert np.array_equal(
            lens_depth(data * unit + origin, points * unit + origin), expected
        )


@pytest.mark.parametrize("kind", KINDS)
def test_lens_is_exact_on_ordinary_tables(kind):
    data = table(kind, 30, 3)
    whole = np.rint(as_meant(data) * 100).astype(int).astype(object)
    assert np.rint(435 * lens_depth(data)).tolist() == lens_counts(whole, whole)


def test_lens_beside_its_relatives():
    data, points = cloud(50, 3)
    depths = lens_depth(data, points)
    assert (depths >= spherical_depth(data, points)).all()
    assert lens_depth(data[:, 0]) == pytest.approx(simplicial_depth(data[:, 0]))
    padded = [np.column_stack([x, np.full(len(x), 1.7e18)]) for x in (data, points)]
    assert np.array_equal(lens_depth(*padded), depths)
    whiten = np.linalg.cholesky(np.linalg.inv(np.cov(data.T)))
    expected = lens_depth(data @ whiten, points @ whiten)
    assert np.array_equal(lens_depth(data, points, scatter="covariance"), expected)
