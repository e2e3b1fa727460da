"""The spatial median, the trimmed mean and the scale curve."""

import numpy as np
import pytest
from ordinary import KINDS, table, wide
from scipy.spatial import ConvexHull
from scipy.stats import chi2, norm, trim_mean

from depthlib import (
    l2_depth,
    mahalanobis_depth,
    scale_curve,
    spatial_depth,
    spatial_median,
    trimmed_mean,
)


def normal(*shape):
    return np.random.default_rng(shape).normal(size=shape)


def assert_is_the_spatial_median(data):
    median = spatial_median(data)
    rays = data - median.location
    radii = np.linalg.norm(rays, axis=1)
    apart = radii > 1e-12 * np.median(radii) + 1e-12
    pull = np.linalg.norm((rays[apart] / radii[apart, None]).sum(axis=0))
    assert median.exact and pull <= np.sum(~apart) + 1e-8 * len(data)
    assert median.depth == spatial_depth(data, median.location[None])[0]
    assert l2_depth(data, median.location[None])[0] >= l2_depth(data).max() * (1 - 1e-12)


@pytest.mark.parametrize("kind", [*KINDS, wide])
def test_the_spatial_median_is_optimal_on_ordinary_tables(kind):
    for n, d in (7, 2), (48, 4), (301, 3):
        data = table(kind, n, d)
        assert_is_the_spatial_median(data)
        assert_is_the_spatial_median(data * np.logspace(-2, 2, data.shape[1]))


@pytest.mark.parametrize("angle", [60, 119, 119.999, 120.001, 170])
def test_the_fermat_point_is_a_corner_from_120_degrees_on(angle):
    x, y = np.cos(np.radians(angle / 2)), np.sin(np.radians(angle / 2))
    location = spatial_median([[0, 0], [x, y], [x, -y]]).location
    assert location == pytest.approx([max(x - y / np.sqrt(3), 0), 0], abs=1e-11)


def test_the_spatial_median_of_special_samples():
    assert spatial_median([[3, 4]]).location.tolist() == [3, 4]
    assert spatial_median([1, 2, 4, 90]).location.tolist() == [3]
    assert spatial_median([[0.1, 0.7]] * 3 + [[5, 5], [9, 1]]).location.tolist() == [0.1, 0.7]
    data = normal(30_000, 3)
    data[:9000] = 1e30
    one, other = spatial_median(data, n_threads=1), spatial_median(data, n_threads=3)
    assert one.exact and np.array_equal(one.location, other.location)
    assert np.abs(one.location).max() < 1


def test_the_trimmed_mean_by_hand():
    data = normal(100, 3)
    deepest = np.argsort(-mahalanobis_depth(data))
    for trim, kept in (0, 100), (0.29, 71), (0.255, 75), (0.999, 1):
        mean = trimmed_mean(data, trim=trim, depth="mahalanobis")
        assert mean == pytest.approx(data[deepest[:kept]].mean(axis=0))
    column = data[:, 0]
    assert trimmed_mean(column, trim=0.2, depth="halfspace") == pytest.approx(
        trim_mean(column, 0.1)
    )
    # One row is dropped, so the two ends keep half a weight each.
    assert trimmed_mean([0, 1, 2, 9], depth="halfspace") == pytest.approx(7.5 / 3)


@pytest.mark.parametrize(("n", "d"), [(100, 2), (100, 12), (40, 100), (5200, 1)])
def test_the_default_drops_outliers_in_any_dimension_and_order(n, d):
    data = normal(n, d)
    data[: n // 10] += 1000
    mean = trimmed_mean(data)
    median_bias = norm.ppf(0.5 / 0.9)
    assert np.abs(mean).max() < median_bias + 4 / np.sqrt(0.75 * n)
    assert trimmed_mean(data[::-1]) == pytest.approx(mean, abs=1 / np.sqrt(n))


def test_a_depth_that_ties_gets_a_warning():
    with pytest.warns(RuntimeWarning, match="tie at the least depth"):
        trimmed_mean(normal(40, 6), depth="halfspace")
    with pytest.warns(RuntimeWarning, match="tie at the least depth"):
        scale_curve(normal(30, 4), depth="peeling")


@pytest.mark.parametrize("d", [2, 3, 4])
def test_the_scale_curve_is_the_volume_of_the_deepest_rows(d):
    data = normal(60, d) * np.logspace(-2, 3, d)
    curve, deepest = (
        scale_curve(data, depth="mahalanobis"),
        np.argsort(-mahalanobis_depth(data)),
    )
    sizes = range(3, 61, 3)
    assert curve.share == pytest.approx(np.array(sizes) / 60)
    expected = [ConvexHull(data[deepest[:k]]).volume if k > d else 0 for k in sizes]
    assert curve.volume == pytest.approx(expected)


def test_the_scale_curve_follows_normal_theory():
    curve = scale_curve(normal(2000, 2) * [2, 3])
    ellipses = 6 * np.pi * chi2.ppf(curve.share[4:-1], 2)
    assert curve.volume[4:-1] == pytest.approx(ellipses, rel=0.2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: trimmed_mean([1, 2], trim=25), "trim is a share"),
        (lambda: trimmed_mean([1, 2], depth="tukey"), "depth must be"),
        (lambda: trimmed_mean([1, np.nan]), "row 1"),
        (lambda: spatial_median([1, np.nan]), "row 1"),
        (lambda: scale_curve([1, np.nan]), "row 1"),
        (lambda: scale_curve([[1, 1], [2, 2], [3, 3]]), "linearly dependent"),
        (lambda: scale_curve(normal(500, 12)), "fewer columns"),
        (lambda: scale_curve(normal(20, 2) * 1e200), "units"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
