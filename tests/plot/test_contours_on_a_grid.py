"""The regions of the depths that have no exact ones."""

import numpy as np
import pytest

from depthlib import Depth
from depthlib.fitted._table import POINT_DEPTHS
from depthlib.plot import contours

RNG = np.random.default_rng(0)
DATA = RNG.normal(size=(80, 2)) @ [[1, 0.6], [0, 0.8]]


@pytest.mark.parametrize("matrix", [np.eye(2), [[1e-6, 1e6], [0, 1e4]]], ids=["round", "thin"])
@pytest.mark.parametrize("level", [0.001, 0.2, 0.8])
def test_a_mahalanobis_region_has_the_area_of_its_ellipse(level, matrix):
    data = (DATA - DATA.mean(axis=0)) @ matrix
    (patch,) = contours(data, level, method="mahalanobis").patches
    x, y = patch.get_path().vertices.T
    expected = np.pi * (1 / level - 1) * np.sqrt(np.linalg.det(np.cov(data.T)))
    assert abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("name", sorted(set(POINT_DEPTHS) - {"halfspace", "zonoid"}))
def test_each_patch_holds_the_points_with_its_depth(name):
    ax, points = contours(DATA, method=name), RNG.normal(size=(500, 2))
    depths = Depth(name)(DATA, points)
    assert len(ax.patches) >= 5 and "on a grid" in ax.get_legend().get_title().get_text()
    for patch in ax.patches:
        is_deep = depths >= float(patch.get_label()) - 1e-9
        assert np.mean(patch.get_path().contains_points(points) == is_deep) > 0.96


def test_a_region_may_have_two_parts_and_a_gross_outlier_does_not_blur_it():
    data = np.vstack([DATA, DATA + 20, [[1e7, 0]]])

    def by_neighbours(rows, points):
        distances = np.linalg.norm(points[:, None] - rows, axis=2)
        return 1 / (1 + np.sort(distances)[:, 20])

    (patch,) = contours(data, 0.4, method=by_neighbours).patches
    inside = patch.get_path().contains_points([[0, 0], [10, 10], [20, 20]])
    assert inside.tolist() == [True, False, True]


def test_a_level_above_every_depth_draws_nothing():
    assert not contours(DATA, 0.99, method="simplicial").patches


def test_a_region_that_is_far_wider_than_the_rows_is_traced_whole():
    data, points = DATA * [1, 300], RNG.normal(size=(500, 2)) * 400
    (patch,) = contours(data, 0.15, method="spatial").patches
    is_deep = Depth("spatial")(data, points) >= 0.15
    assert np.mean(patch.get_path().contains_points(points) == is_deep) > 0.99


def test_a_small_region_within_a_large_one_is_drawn_too():
    _, inner = contours(DATA, [1e-4, 0.9], method="mahalanobis").patches
    is_deep = Depth("mahalanobis")(DATA) >= 0.9
    assert is_deep.any() and np.array_equal(inner.get_path().contains_points(DATA), is_deep)


def test_the_usual_levels_of_tied_rows_are_not_those_of_their_spikes():
    ratings = np.random.default_rng(0).normal(3, 1, (200, 2)).round().clip(1, 5)
    assert len(contours(ratings, method="simplicial").patches) >= 5


def test_a_region_without_an_end_gets_a_warning_and_the_view_of_the_rows():
    with pytest.warns(RuntimeWarning, match="no end"):
        ax = contours(DATA, 0.2, method="modified-band")
    assert np.abs(ax.get_xlim()).max() < 10
