"""The neighborhood depth, against a general solver and on ties."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reports import noise, printed

from depthlib import DDAlphaClassifier, Depth, neighborhood_depth, trimmed_mean
from depthlib.location import CappedScales


def by_lagrange(data, point, k):
    scales = CappedScales(data)
    offsets = scales.coordinates(data) - scales.coordinates(point[None])
    lengths = np.linalg.norm(offsets, axis=1)
    near = offsets[lengths <= np.sort(lengths)[min(k, len(data)) - 1] * (1 + 1e-9)]
    if lengths.min() == 0:
        return 1
    form = near @ near.T + 0.4 * np.diag((near**2).sum(axis=1))
    ones = np.ones((1, len(near)))
    system = np.block([[2 * form, ones.T], [ones, 0]])
    weights = np.linalg.solve(system, np.eye(len(system))[-1])[:-1]
    return 1 / (1 + np.sqrt(weights @ form @ weights))


@settings(max_examples=40)
@given(
    n=st.integers(2, 60),
    d=st.integers(1, 12),
    k=st.integers(1, 25),
    is_tied=st.booleans(),
    seed=st.integers(0, 10**6),
)
def test_it_solves_the_definition(n, d, k, is_tied, seed):
    rng = np.random.default_rng(seed)
    data, points = rng.normal(size=(n, d)), rng.normal(size=(4, d))
    if is_tied:
        data, points = data.round(), (2 * points).round() / 2
    expected = [by_lagrange(data, point, k) for point in points]
    assert neighborhood_depth(data, points, n_neighbors=k) == pytest.approx(expected)


def test_the_search_by_products_finds_all_ties():
    rng = np.random.default_rng(0)
    half = rng.integers(2, size=(1200, 12))
    data, points = np.r_[half, 1 - half] * 1.0, rng.integers(3, size=(5, 12)) / 2
    expected = [by_lagrange(data, point, 20) for point in points]
    assert neighborhood_depth(data, points) == pytest.approx(expected)


def test_ties_survive_the_order_the_units_and_a_shift():
    rng = np.random.default_rng(1)
    data, points = rng.integers(8, size=(300, 3)), rng.integers(16, size=(50, 3)) / 2
    depths = neighborhood_depth(data, points)
    assert np.array_equal(neighborhood_depth(data[::-1], points), depths)
    moved = [x * [0.1, 2.54, 1e-3] + 273.15 for x in (data, points)]
    assert neighborhood_depth(*moved) == pytest.approx(depths)


def test_the_gap_between_clusters_is_shallow():
    data = np.random.default_rng(2).normal(size=(400, 2)) + np.repeat([[0], [12]], 200, axis=0)
    first, gap, second = neighborhood_depth(data, [[0, 0], [6, 6], [12, 12]])
    assert gap < np.quantile(Depth("neighborhood").fit(data).held_out(), 0.01) < first
    assert second > gap


def test_whatever_ranks_the_rows_holds_them_out(capsys, tmp_path):
    frame = noise(60, 2)
    frame.iloc[7] = 50
    out, _ = printed(capsys, tmp_path, frame, "depth", "--method", "neighborhood")
    assert out.depth.argmin() == 7
    assert np.abs(trimmed_mean(frame, depth="neighborhood")).max() < 0.4
    rings = np.random.default_rng(3).normal(size=(400, 2))
    is_outer = np.linalg.norm(rings, axis=1) > 1.2
    fit = DDAlphaClassifier(depth="neighborhood").fit(rings[:200], is_outer[:200])
    assert fit.score(rings[200:], is_outer[200:]) > 0.9
