import numpy as np
import pytest
import reference
import samples
from exact_zonoid import exact_zonoid_depth
from hypothesis import given
from scipy.optimize import linprog

from depthlib import zonoid_bound_sequence, zonoid_depth

pytestmark = pytest.mark.parametrize("method", ["auto", "dantzig-wolfe"])


def by_highs(data, point):
    """The paper's linear program, in lambda and gamma."""
    n, scale = len(data), data.std(axis=0) + (np.ptp(data, axis=0) == 0)
    rows = np.vstack([((data - point) / scale).T, np.ones(n)])
    result = linprog(
        np.eye(n + 1)[n],
        A_ub=np.column_stack([np.eye(n), -np.ones(n)]),
        b_ub=np.zeros(n),
        A_eq=np.column_stack([rows, np.zeros(len(rows))]),
        b_eq=np.eye(len(rows))[-1],
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    return 1 / (n * result.fun) if result.status == 0 else 0


@pytest.mark.parametrize(("n", "d"), [(40, 1), (200, 2), (150, 5), (120, 10), (60, 25)])
def test_general_data_agrees_with_highs(method, n, d):
    data = np.random.default_rng(d).normal(size=(n, d))
    points = np.vstack([data[:3], data[3:6] / 3, data[:10].mean(axis=0), 3 * data[7]])
    expected = [by_highs(data, point) for point in points]
    assert zonoid_depth(data, points, method=method) == pytest.approx(expected, abs=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("case", reference.cases("halfspace_exact"))
def test_the_reference_data_agrees_with_fractions_in_every_form(method, case):
    expected = [exact_zonoid_depth(case["data"], point) for point in case["points"]]
    for name, form in reference.forms(case).items():
        # Rounding the nearly collinear case after a shift moves its depths.
        tolerance = 1e-6 if "near 1" in case["name"] and name == "shifted" else 1e-8
        found = zonoid_depth(form(case["data"]), form(case["points"]), method=method)
        assert found == pytest.approx(expected, abs=tolerance), name


@given(samples.problems({1: 12, 2: 25, 3: 20, 5: 14, 8: 12}))
def test_awkward_samples_agree_with_fractions(method, each_vector_path, problem):
    data, points = problem
    expected = [exact_zonoid_depth(data, point) for point in points]
    assert zonoid_depth(data, points, method=method) == pytest.approx(expected, abs=1e-6)


def test_outside_vertex_and_mean(method):
    data = np.random.default_rng(0).normal(size=(300, 4))
    vertex = data[data[:, 0].argmax()]
    points = [1.001 * vertex, vertex, data.mean(axis=0), [1e300] * 4]
    assert zonoid_depth(data, points, method=method).tolist() == [0, 1 / 300, 1, 0]


def test_heavy_ties_do_not_cycle(method):
    data = np.random.default_rng(1).integers(0, 2, (3000, 6))
    corner = data[0]
    share = (data == corner).all(axis=1).mean()
    assert zonoid_depth(data, corner, method=method)[0] == pytest.approx(share, abs=1e-12)


def test_threads_change_nothing(method):
    data = np.random.default_rng(2).normal(size=(300, 3))
    one, three = (zonoid_depth(data, method=method, n_threads=t) for t in (1, 3))
    assert np.array_equal(one, three)


def test_the_bounds_enclose_the_depth(method):
    data = np.random.default_rng(3).normal(size=(500, 4))
    for point in (data[:10].mean(axis=0), data[np.abs(data).sum(axis=1).argmin()]):
        bounds = zonoid_bound_sequence(data, point)
        depth = zonoid_depth(data, point, method=method)[0]
        assert len(bounds.lower) > 5 and (np.diff(bounds.lower) >= -1e-12).all()
        assert (bounds.lower <= depth + 1e-9).all() and (bounds.upper >= depth - 1e-9).all()
        assert bounds.upper[-1] == bounds.lower[-1] == pytest.approx(depth, abs=1e-9)


def test_an_overflowing_outlier_is_named(method):
    with pytest.raises(ValueError, match="row 3"):
        zonoid_depth([1, 2, 3, 1e200, 4], method=method)
