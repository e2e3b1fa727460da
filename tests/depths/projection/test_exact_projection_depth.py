"""`projection_depth`, against every direction in which its formula can bend."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.datasets import load_iris

from depthlib import TooCostlyError, approximate_projection_depth, projection_depth
from depthlib.compendium import count_steps

pytestmark = pytest.mark.filterwarnings("ignore:Over half the data")


def brute_force(rows, points):
    """Try the normal of each d - 1 ties, of two projections or of two deviations.

    The rows are integers, and all products are exact.
    """
    n, d = rows.shape
    pairs = list(combinations(range(n), 2))
    twice_medians = 2 * rows if n % 2 else np.array([rows[i] + rows[j] for i, j in pairs])
    ties = [rows[i] - rows[j] for i, j in pairs]
    ties += [rows[i] + rows[j] - median for i, j in pairs for median in twice_medians]
    ties = np.unique(ties, axis=0)
    if d == 2:
        normals = ties @ [[0, 1], [-1, 0]]
    else:
        first, second = np.triu_indices(len(ties), 1)
        normals = np.cross(ties[first], ties[second])
    heights = normals @ rows.T
    medians = np.median(heights, axis=1, keepdims=True)
    mads = np.median(np.abs(heights - medians), axis=1, keepdims=True)
    distances = np.abs(normals @ points.T - medians)
    with np.errstate(divide="ignore", invalid="ignore"):
        return 1 / (1 + np.nanmax(distances / mads, axis=0))


@settings(max_examples=150)
@given(
    st.sampled_from([(5, 2), (8, 2), (21, 2), (24, 2), (6, 3), (7, 3), (8, 3), (9, 3)]),
    st.sampled_from([1, 2, 5, 1000]),
    st.integers(0, 9999),
    st.integers(-8, 8),
)
def test_it_is_that_of_brute_force_with_ties_and_in_any_units(shape, reach, seed, exponent):
    rng = np.random.default_rng(seed)
    rows = rng.integers(-reach, reach + 1, shape)
    rows[:2] += np.eye(2, shape[1], dtype=int) * (seed % 3 == 0) * 40 * reach
    points = np.vstack([rows, rng.integers(-reach, reach + 1, (4, shape[1])), 0 * rows[:1]])
    if np.linalg.matrix_rank(rows - rows[0]) == shape[1]:
        units = np.r_[2.54 * 10.0**exponent, np.ones(shape[1] - 1)]
        depths = projection_depth(rows * units, points * units)
        assert depths == pytest.approx(brute_force(rows, points), rel=1e-9)


@pytest.mark.parametrize("code", [999, 999_999])
@pytest.mark.parametrize("seed", range(6))
def test_codes_for_missing_values_leave_it_exact_and_cheap(code, seed):
    rows = np.random.default_rng(seed).integers(-20, 21, (8 + seed % 2, 3))
    rows[0, : 1 + seed % 3] = code
    if seed >= 3:
        rows[1, 2] = -code
    assert projection_depth(rows) == pytest.approx(brute_force(rows, rows), rel=1e-9)
    assert count_steps("projection", rows, rows) < 1e8


@pytest.mark.parametrize(("n", "d"), [(200, 3), (25, 4)])
def test_no_direction_is_more_outlying_and_many_come_near(n, d):
    rows = np.random.default_rng(0).normal(size=(n, d))
    exact = projection_depth(rows, rows[:10])
    near = approximate_projection_depth(rows, rows[:10], directions="shift", n_directions=10**5)
    assert (exact <= near * (1 + 1e-9)).all() and (near < 1.3 * exact).all()


def test_the_irises_have_one_depth_in_centimetres_and_in_inches():
    iris = load_iris().data[:, :3]
    assert projection_depth(iris / 2.54 + 10) == pytest.approx(projection_depth(iris), rel=1e-9)


def test_flat_data_on_a_line_and_a_point():
    assert projection_depth([1, 2, 3, 4, 50], [3, 4, 6]) == pytest.approx([1, 0.5, 0.25])
    line = np.outer([1, 2, 3, 4, 50], [1, 2])
    assert projection_depth(line, [[4, 8], [4, 9]]) == pytest.approx([0.5, 0])
    assert projection_depth([[1, 1]] * 3, [[1, 1], [1, 2]]).tolist() == [1, 0]


def test_a_hyperplane_with_over_half_the_rows_gets_a_warning():
    rows = np.random.default_rng(0).normal(size=(60, 3))
    rows[:35, 2] = rows[:35, 0] + rows[:35, 1]
    with pytest.warns(RuntimeWarning, match="25 point"):
        assert (projection_depth(rows)[:35] > 0).all()


def test_many_columns_are_refused():
    with pytest.raises(TooCostlyError, match="approximate_projection_depth"):
        projection_depth(np.random.default_rng(0).normal(size=(100, 9)))
