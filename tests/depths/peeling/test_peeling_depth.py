import numpy as np
import pytest
from brute_force import exact_count
from ordinary import KINDS, as_meant, table
from scipy.spatial import ConvexHull, Delaunay

from depthlib import (
    halfspace_depth,
    peeling_depth,
)


def cloud(n, d, seed=0):
    rng = np.random.default_rng([seed, n, d])
    data = rng.normal(size=(n + 6, d)) @ rng.normal(size=(d, d)) + 3
    return data[:n], np.vstack([data[n:], data[:3], 10 * data[-1]])


@pytest.mark.parametrize(("n", "d"), [(3, 2), (301, 2), (150, 3), (120, 4), (60, 5)])
def test_peeling_counts_the_hulls(n, d):
    data, points = cloud(n, d)
    left, counts, own = np.arange(n), np.zeros(6), np.zeros(n)
    while len(left) > d:
        counts += Delaunay(data[left]).find_simplex(points[:6]) >= 0
        own[left] += 1
        left = np.delete(left, ConvexHull(data[left]).vertices)
    assert np.array_equal(peeling_depth(data, points[:6]), counts / n)
    assert np.array_equal(peeling_depth(data), own / n)


def peeling_counts(data):
    """Peel in exact arithmetic: a point is in a hull if its halfspace depth is positive."""
    dimension = np.linalg.matrix_rank(data - data[0], 1e-8)
    left, counts = data, np.zeros(len(data))
    while len(left) > dimension:
        counts += [exact_count(left, row) > 0 for row in data]
        distinct, firsts = np.unique(left, axis=0, return_index=True)
        if len(distinct) > 1:
            firsts = [
                first
                for k, first in enumerate(firsts)
                if not exact_count(np.delete(distinct, k, 0), distinct[k])
            ]
        left = np.delete(left, firsts, 0)
    return counts


@pytest.mark.parametrize("kind", KINDS)
def test_peeling_is_exact_on_ordinary_tables(kind, monkeypatch):
    data = table(kind, 18, 2)
    assert np.array_equal(peeling_depth(data), peeling_counts(as_meant(data)) / 18)
    larger = [table(kind, 150, d) for d in (2, 3, 4)]
    depths = [peeling_depth(rows) for rows in larger]
    assert (depths[1] <= halfspace_depth(larger[1])).all()
    monkeypatch.setattr("depthlib.depths.peeling._layers.MOST_QHULL_COLUMNS", 0)
    for rows, expected in zip(larger, depths, strict=True):
        assert np.array_equal(peeling_depth(rows), expected)


def test_peeling_of_flat_wide_and_far_flung_data():
    data, points = cloud(90, 2)
    lift = np.array([[1, 0, 0.3], [0, 1, -2]])
    assert np.array_equal(
        peeling_depth(data @ lift, points @ lift), peeling_depth(data, points)
    )
    assert not peeling_depth(data @ lift, points @ lift + [0, 0, 1e-6]).any()
    assert peeling_depth(np.ones((4, 2)), [[1, 1], [1, 2]]).tolist() == [1, 0]
    assert peeling_depth(cloud(8, 50)[0]).tolist() == [1 / 8] * 8
    assert (5 * peeling_depth([1, 2, 3, 4, 5], [0, 1, 2.5, 3])).tolist() == [0, 1, 2, 2]
    near, far = (peeling_depth(np.vstack([data, [size, size / 3]])) for size in (1e7, 1e12))
    assert np.array_equal(near, far)
