import numpy as np
import pytest

from depthlib import approximate_projection_depth

RNG = np.random.default_rng(0)


DATA, MATRIX = RNG.normal(size=(80, 3)), RNG.normal(size=(3, 3)) * [1e-6, 1, 1e6]


def test_projection_depth_against_a_fine_grid_of_directions():
    data, angles = DATA[:, :2], np.linspace(0, np.pi, 20_000)
    heights = data @ [np.cos(angles), np.sin(angles)]
    distances = np.abs(heights - np.median(heights, axis=0))
    expected = 1 / (1 + (distances / np.median(distances, axis=0)).max(axis=1))
    assert approximate_projection_depth(data, n_directions="all") == pytest.approx(
        expected, abs=2e-3
    )
    moved = approximate_projection_depth(DATA @ MATRIX)
    assert moved == pytest.approx(approximate_projection_depth(DATA))


def test_projection_depth_where_most_values_tie():
    with pytest.warns(RuntimeWarning, match="Over half"):
        assert approximate_projection_depth([1, 1, 1, 5], [1, 2]).tolist() == [1, 0]


def test_projection_depth_warns_where_too_few_rows_leave_no_spread():
    data = np.random.default_rng(0).normal(size=(19, 10))
    with pytest.warns(RuntimeWarning, match="shift"):
        approximate_projection_depth(data)
    assert approximate_projection_depth(data, directions="shift").all()
