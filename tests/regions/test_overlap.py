"""`Region.intersection`, against SciPy's intersection of halfspaces."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.spatial import ConvexHull, HalfspaceIntersection

from depthlib import halfspace_region, zonoid_region

SQUARE = np.array([[0, 0], [2, 0], [2, 2], [0, 2]])


def volume_by_scipy(first, second):
    sides = np.vstack([ConvexHull(each.vertices).equations for each in (first, second)])
    d = sides.shape[1] - 1
    ball = linprog(
        np.r_[np.zeros(d), -1],
        np.c_[sides[:, :d], np.ones(len(sides))],
        -sides[:, d],
        bounds=(None, None),
    )
    if ball.x[-1] < 1e-7:
        return 0
    corners = HalfspaceIntersection(sides, ball.x[:d], qhull_options="QJ").intersections
    return ConvexHull(corners, qhull_options="QJ").volume


@settings(max_examples=40)
@given(st.integers(0, 1000), st.integers(2, 3), st.booleans(), st.integers(-6, 6))
def test_the_volume_is_that_of_scipy_in_any_units(seed, d, is_rounded, exponent):
    rng = np.random.default_rng(seed)
    first, second = rng.normal(0, 2, (2, 30, d)) + rng.normal(size=(2, 1, d))
    if is_rounded:
        first, second = first.round(), second.round()
    units = np.r_[10.0**exponent, np.ones(d - 1)]
    common = halfspace_region(first * units, 0.1).intersection(
        zonoid_region(second * units, 0.3)
    )
    expected = volume_by_scipy(halfspace_region(first, 0.1), zonoid_region(second, 0.3))
    assert common.volume / units[0] == pytest.approx(expected, rel=1e-5, abs=1e-6)
    assert not len(common.vertices) or common.contains(common.vertices).all()


@pytest.mark.parametrize(
    ("other", "dimension", "centroid"),
    [
        (SQUARE, 2, [1, 1]),
        (SQUARE + np.array([2, 1]), 1, [2, 1.5]),
        (SQUARE + 2, 0, [2, 2]),
        (SQUARE + 3, -1, None),
        ([[-1, -1], [0, 0], [0.5, 0.5], [1, 1]], 1, [0.5, 0.5]),
    ],
)
def test_regions_that_only_touch_have_a_flat_intersection(other, dimension, centroid):
    first, second = halfspace_region(SQUARE, 1 / 4), halfspace_region(other, 1 / 4)
    for common in first.intersection(second), second.intersection(first):
        assert common.dimension == dimension
        assert centroid is None or common.centroid == pytest.approx(centroid)


def test_the_columns_of_frames_are_matched_by_name():
    frame = pd.DataFrame(SQUARE * [1, 5], columns=["a", "b"])
    first, second = (
        halfspace_region(frame, 1 / 4),
        halfspace_region(frame[["b", "a"]] + 1, 1 / 4),
    )
    assert first.intersection(second).volume == pytest.approx(9)
    with pytest.raises(ValueError, match="different columns"):
        first.intersection(halfspace_region(frame.rename(columns={"b": "c"}), 1 / 4))
