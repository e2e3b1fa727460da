import numpy as np
import pytest
from scipy.spatial.distance import cdist

from depthlib import approximate_projection_depth, mahalanobis_depth, spatial_depth
from depthlib.location._mcd import univariate_mcd

RNG = np.random.default_rng(0)
DATA, MATRIX = RNG.normal(size=(80, 3)), RNG.normal(size=(3, 3)) * [1e-6, 1, 1e6]


def test_mahalanobis_depth_by_scipy():
    distances = cdist(DATA, [DATA.mean(0)], "mahalanobis", VI=np.linalg.inv(np.cov(DATA.T)))
    assert mahalanobis_depth(DATA @ MATRIX) == pytest.approx(1 / (1 + distances[:, 0] ** 2))


def test_the_mcd_is_consistent_and_withstands_a_cluster():
    data = np.random.default_rng(1).normal(size=(20_000, 2))
    assert mahalanobis_depth(data, [2, 0], method="mcd") == pytest.approx(0.2, rel=0.05)
    location, scale = univariate_mcd(np.r_[data[:, 0], 1e30, -1e30][None], 15_000)
    assert (location[0], scale[0]) == pytest.approx((0, 1), abs=0.03)
    depths = mahalanobis_depth(np.vstack([DATA, DATA[:45] / 2 + 9]), method="mcd")
    assert depths[80:].max() < depths[:80].min()


def test_a_singular_mcd_is_named():
    with pytest.raises(ValueError, match="hyperplane"):
        mahalanobis_depth(
            DATA * np.where(np.arange(80)[:, None] < 60, [1, 1, 0], 1), method="mcd"
        )


def test_spatial_depth_by_its_definition():
    rays = DATA[1:] - DATA[0]
    pull = (rays / np.linalg.norm(rays, axis=1, keepdims=True)).sum(axis=0) / 80
    assert spatial_depth(DATA)[0] == pytest.approx(1 - np.linalg.norm(pull))
    invariant = spatial_depth(DATA, scatter="covariance")
    assert spatial_depth(DATA @ MATRIX, scatter="covariance") == pytest.approx(invariant)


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
