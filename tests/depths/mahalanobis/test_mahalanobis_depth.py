import numpy as np
import pytest
from scipy.spatial.distance import cdist

from depthlib import mahalanobis_depth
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
