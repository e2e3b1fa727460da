from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
import reference
import samples
from hypothesis import given

from depthlib import (
    elliptical_depth,
    elliptical_median,
    spherical_depth,
    spherical_median,
    tyler_scatter,
)
from depthlib.datasets import load_kangaroo

exact = np.vectorize(lambda value: Fraction(repr(float(value))), otypes=[object])
# An inner product squares a near-tie, which takes it below rounding.
KINDS = [k for k in samples.KINDS if k not in (samples.wild_columns, samples.near_ties)]


def exact_depths(data, points, inverse=None):
    i, j = np.triu_indices(len(data), 1)
    depths = []
    for point in exact(points):
        rays = exact(data) - point
        products = (rays if inverse is None else rays @ inverse) @ rays.T
        depths.append(np.mean(products[i, j] <= 0))
    return depths


@given(
    samples.problems({1: 12, 2: 40, 3: 40, 6: 20}, KINDS, m=3).filter(lambda p: len(p[0]) > 1)
)
def test_spherical_depth_equals_brute_force(each_vector_path, problem):
    assert spherical_depth(*problem).tolist() == exact_depths(*problem)


@pytest.mark.parametrize("kind", [samples.lattice, samples.normal, samples.cauchy])
def test_the_planar_sweep_equals_the_count_in_space(kind):
    data = kind(np.random.default_rng(0), 400, 2)
    assert np.array_equal(
        spherical_depth(data), spherical_depth(np.pad(data, [(0, 0), (0, 1)]))
    )


@pytest.mark.parametrize("case", reference.cases("halfspace_exact"))
def test_ties_survive_a_common_unit_and_a_shift(case):
    points = case["points"][:3]
    expected = exact_depths(case["data"], points)
    for name, form in reference.forms(case).items():
        if name not in ("other units", "standardised"):
            assert spherical_depth(form(case["data"]), form(points)).tolist() == expected, name


@pytest.mark.parametrize("d", [2, 3])
def test_a_tiny_column_still_counts(d):
    lattice = samples.lattice(np.random.default_rng(1), 30, d)
    data = lattice * [2.0**30, 2.0**-30, 1][:d]
    assert spherical_depth(data, data[:8]).tolist() == exact_depths(data, data[:8])


def test_a_given_matrix_keeps_ties():
    data = samples.decimals(np.random.default_rng(2), 40, 2)
    found = elliptical_depth(data, data[:10], scatter=[[2, 1], [1, 1]])
    assert found.tolist() == exact_depths(data, data[:10], np.array([[1, -1], [-1, 2]]))
    assert np.array_equal(elliptical_depth(data, scatter=np.eye(2)), spherical_depth(data))


@pytest.mark.parametrize("scatter", ["tyler", "covariance"])
def test_elliptical_depth_is_affine_invariant(scatter):
    grid = np.indices((4, 4, 4)).reshape(3, -1).T
    matrix = np.array([[2.54e-6, 1e6, 0], [0, 3e6, 1], [1e-6, 0, 7]])
    assert np.array_equal(
        elliptical_depth(grid @ matrix, scatter=scatter), spherical_depth(grid)
    )
    data = load_kangaroo()
    given = tyler_scatter(data) if scatter == "tyler" else data.cov().iloc[::-1, ::-1]
    assert np.array_equal(
        elliptical_depth(data, scatter=scatter), elliptical_depth(data, scatter=given)
    )


@pytest.mark.parametrize(
    ("scatter", "message"),
    [
        ("mcd", "one of 'tyler'"),
        (None, "matrix"),
        (np.eye(3), "2 by 2"),
        ([[1, 0.5], [0, 1]], "symmetric"),
        ([[1, 1], [1, 1]], "singular"),
        ([[-1, 0], [0, 1]], "positive definite"),
    ],
)
def test_a_bad_scatter_is_named(scatter, message):
    with pytest.raises(ValueError, match=message):
        elliptical_depth([[0, 0], [1, 0], [0, 1]], scatter=scatter)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scatter", "least"), [(None, 648), ("covariance", 660), ("tyler", 660)]
)
def test_the_kangaroo_medians_cover_enough_pairs(scatter, least):
    data = load_kangaroo()
    median = elliptical_median(data, scatter=scatter) if scatter else spherical_median(data)
    depth = elliptical_depth(data, median.location, scatter=scatter or np.eye(7))
    assert median.depth == depth[0] >= least / 1225 and not median.exact


@pytest.mark.parametrize("scatter", ["tyler", "covariance"])
@pytest.mark.parametrize("d", [2, 5])
def test_the_elliptical_median_is_affine_equivariant(scatter, d):
    rng = np.random.default_rng(3)
    data, matrix, shift = rng.normal(size=(25, d)), rng.normal(size=(d, d)), rng.normal(size=d)
    plain = elliptical_median(data, scatter=scatter, random_state=5, n_threads=1)
    moved = elliptical_median(data @ matrix + shift, scatter=scatter, random_state=5)
    assert moved.location == pytest.approx(plain.location @ matrix + shift, abs=1e-7)


@pytest.mark.parametrize("kind", [samples.normal, samples.lattice])
def test_a_proven_planar_median_beats_every_crossing_of_two_circles(kind):
    data = kind(np.random.default_rng(4), 9, 2)
    ends = list(combinations(data @ [1, 1j], 2))
    crossings = []
    for (a, r), (b, s) in combinations([((p + q) / 2, abs(p - q) / 2) for p, q in ends], 2):
        if abs(r - s) < (gap := abs(b - a)) < r + s:
            angle = np.arccos(min((gap**2 + r**2 - s**2) / (2 * gap * r), 1))
            crossings += [a + r * (b - a) / gap * np.exp(1j * t) for t in (angle, -angle)]
    points = np.vstack([data, np.column_stack([np.real(crossings), np.imag(crossings)])])
    median = spherical_median(data)
    assert median.exact and median.depth == spherical_depth(data, points).max()


def test_medians_of_degenerate_samples():
    assert spherical_median([*range(51), *[99] * 49]).location == [99]
    assert spherical_median(np.ones((5, 3))).depth == 1
    assert spherical_median(np.outer(range(5), [1, 2, 3])).location.tolist() == [2, 4, 6]
