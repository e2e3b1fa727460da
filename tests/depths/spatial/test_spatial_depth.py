import numpy as np
import pytest

from depthlib import spatial_depth

RNG = np.random.default_rng(0)


DATA, MATRIX = RNG.normal(size=(80, 3)), RNG.normal(size=(3, 3)) * [1e-6, 1, 1e6]


def test_spatial_depth_by_its_definition():
    rays = DATA[1:] - DATA[0]
    pull = (rays / np.linalg.norm(rays, axis=1, keepdims=True)).sum(axis=0) / 80
    assert spatial_depth(DATA)[0] == pytest.approx(1 - np.linalg.norm(pull))
    invariant = spatial_depth(DATA, scatter="covariance")
    assert spatial_depth(DATA @ MATRIX, scatter="covariance") == pytest.approx(invariant)
