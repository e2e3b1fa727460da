"""What every depth in the table promises, by its traits."""

import numpy as np
import pytest

import depthlib
from depthlib import Depth
from depthlib.fitted._depth import method_of
from depthlib.fitted._table import POINT_DEPTHS

pytestmark = pytest.mark.parametrize("name", POINT_DEPTHS)
RNG = np.random.default_rng(0)
DATA = RNG.normal(size=(40, 3))
POINTS = np.vstack([DATA[:5], RNG.normal(size=(8, 3)) / 2])


def depths(name, data=DATA, points=POINTS, **options):
    return Depth(name, **options)(data, points)


def test_it_falls_from_the_centre_and_stays_within_its_range(name):
    data = np.random.default_rng(1).normal(size=(400, 2))
    centre, near, far, remote = depths(name, data, [[0, 0], [0.8, 0], [1.8, 0], [1e9, 0]])
    assert method_of(Depth(name)).greatest >= centre > near > far > remote >= 0
    assert remote < 1e-6


def test_it_has_its_invariance(name):
    unit = 1 if method_of(Depth(name)).invariance == "rigid" else 1e3
    if method_of(Depth(name)).invariance == "units":
        units, rotation = np.array([1e-3, 1, 50]), np.linalg.qr(DATA[:3])[0]
        assert depths(name, DATA * units + 7, POINTS * units + 7) == pytest.approx(depths(name))
        assert depths(name, DATA @ rotation, POINTS @ rotation) != pytest.approx(depths(name))
        return
    matrix = unit * np.linalg.qr(DATA[:3])[0]
    stretched = matrix @ np.diag([1e-3, 1, 50]) @ matrix
    moved = [depths(name, DATA @ m + 7, POINTS @ m + 7) for m in (matrix, stretched)]
    assert moved[0] == pytest.approx(depths(name), abs=1e-6)
    is_affine = moved[1] == pytest.approx(depths(name), abs=1e-6)
    assert is_affine == (method_of(Depth(name)).invariance == "affine")


def test_just_outside_the_hull(name):
    hull = depthlib.halfspace_region(DATA, 1 / len(DATA))
    normals, levels = hull.halfspaces[:, :-1], hull.halfspaces[:, -1]
    on_facet = np.abs(normals @ hull.vertices.T + levels[:, None]) < 1e-9
    outside = on_facet @ hull.vertices / 3 + 1e-4 * normals
    assert (not depths(name, DATA, outside).any()) == method_of(Depth(name)).zero_outside_hull


@pytest.mark.filterwarnings("ignore:Over half the data")
def test_the_fewest_rows_are_accepted(name):
    rows = DATA[: method_of(Depth(name)).fewest_rows(3)]
    inside, outside = depths(name, rows, [rows.mean(axis=0), rows[0] + 100])
    assert 1 >= inside >= outside >= 0


def test_no_result_depends_on_the_threads_or_the_other_points(name):
    together = depths(name, n_threads=3)
    assert np.array_equal(together, depths(name, n_threads=1))
    assert np.array_equal(together[3:7], depths(name, points=POINTS[3:7]))
    assert np.array_equal(together[:5], depths(name, points=None)[:5])
    assert depths(name, points=POINTS[:0]).shape == (0,)


def test_a_missing_value_is_named(name):
    with pytest.raises(ValueError, match="row 7, column 0"):
        depths(name, np.where(np.arange(40)[:, None] == 7, np.nan, DATA))
