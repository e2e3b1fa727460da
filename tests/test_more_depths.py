"""The Oja, L2, lens and peeling depths against their definitions."""

import math
from itertools import combinations

import numpy as np
import pytest
from brute_force import exact_count
from ordinary import KINDS, as_meant, table
from scipy.spatial import ConvexHull, Delaunay
from scipy.spatial.distance import cdist

from depthlib import (
    halfspace_depth,
    l2_depth,
    lens_depth,
    oja_depth,
    peeling_depth,
    simplicial_depth,
    spherical_depth,
    tyler_scatter,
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
    monkeypatch.setattr("depthlib.peeling._layers.MOST_QHULL_COLUMNS", 0)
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
