from math import comb

import numpy as np
import pytest
import reference
import samples
from brute_force import exact_count
from halfspace_counts import BOXES, OBSTACLES, counts, forced
from hypothesis import given
from scipy.spatial import ConvexHull

from depthlib import halfspace_depth

BRUTE_FORCE_SIZES = {1: 12, 2: 30, 3: 14, 4: 11, 5: 10, 7: 10, 10: 12}


def variants(d):
    combinatorial = [{"method": "combinatorial", "k": k} for k in range(1, d)]
    return [{}, {"method": "recursive"}, {"method": "combinatorial"}, *combinatorial]


@pytest.mark.slow
@pytest.mark.parametrize("case", reference.cases("halfspace_exact"))
def test_every_method_gives_the_reference_counts_in_every_form(case):
    for name, form in reference.forms(case).items():
        data, points = form(case["data"]), form(case["points"])
        for options in variants(data.shape[1]):
            assert counts(data, points, **options) == case["counts"], (name, options)


@pytest.mark.parametrize("n_threads", [1, 3])
@given(samples.problems(BRUTE_FORCE_SIZES))
def test_all_algorithms_equal_brute_force(each_vector_path, n_threads, problem):
    data, points = problem
    expected = [exact_count(data, point) for point in points]
    d = data.shape[1]
    for options in variants(d) if d <= 5 else [{}, {"method": "combinatorial"}]:
        assert counts(data, points, n_threads=n_threads, **options) == expected, options
    if d <= 5:
        assert forced(BOXES, data, points, n_threads) == expected
    assert forced(OBSTACLES, data, points, n_threads) == expected


@pytest.mark.slow
@pytest.mark.parametrize("n_threads", [1, 3])
@given(samples.problems({2: 700, 3: 120, 4: 45, 5: 26, 6: 19}))
def test_the_search_equals_the_paper_on_larger_samples(each_vector_path, n_threads, problem):
    expected = counts(*problem, method="combinatorial", n_threads=n_threads)
    assert counts(*problem, n_threads=n_threads) == expected


@given(samples.problems({2: 2000}, m=40))
def test_large_samples_in_the_plane_equal_the_paper(each_vector_path, problem):
    assert counts(*problem) == counts(*problem, method="recursive")


@pytest.mark.parametrize("kind", samples.KINDS)
@pytest.mark.parametrize(("unit", "shift"), [(1, 0), ([1e-9, 1e7], 0), (1, [1e6, -3e4])])
def test_many_queries_in_the_plane_equal_the_paper(each_vector_path, kind, unit, shift):
    """With this many, the queries share a screen."""
    rng = np.random.default_rng(0)
    data = kind(rng, 701, 2)
    pairs = data[rng.integers(len(data), size=(2, 150))]
    points = np.vstack([samples.queries(rng, data, 200), 0.75 * pairs[0] + 0.25 * pairs[1]])
    points = np.vstack([points, rng.normal(size=(300, 2))])
    data, points = data * unit + shift, points * unit + shift
    assert counts(data, points) == counts(data, points, method="recursive")


@pytest.mark.parametrize("n", [511, 512, 513, 1296])
@pytest.mark.parametrize("far", [0, 1, 16, 100])
def test_the_screen_takes_full_blocks_and_points_too_far_to_box(each_vector_path, n, far):
    rng = np.random.default_rng(n)
    data = rng.normal(size=(n, 2))
    data[:far] *= 1e6
    assert counts(data, data[:350]) == counts(data, data[:350], method="recursive")


@pytest.mark.parametrize("d", [5, 9, 14])
def test_a_small_sample_that_is_nearly_flat_does_not_explode(d):
    """Its ties would make the paper's algorithms recurse for days."""
    rng = np.random.default_rng(d)
    data = samples.lattice(rng, d + 9, d)
    data[2:, -2:] = 0
    data[-1] = -data[2:-1].sum(axis=0)
    expected = forced(OBSTACLES, data, np.zeros((1, d)))
    assert counts(data, np.zeros(d)) == expected > [0]


def test_a_far_tight_cluster_equals_the_paper():
    data = np.random.default_rng(0).normal(size=(120, 4))
    data[:30] += 10_000
    assert counts(data, data[::10]) == counts(data, data[::10], method="combinatorial")


@pytest.mark.parametrize("kind", [samples.normal, samples.lattice])
@pytest.mark.parametrize(("n", "d", "strategy"), [(900, 4, BOXES), (32, 7, OBSTACLES)])
def test_threads_inside_one_point_change_nothing(kind, n, d, strategy):
    data, origin = kind(np.random.default_rng(1), n, d), np.zeros((1, d))
    found = [forced(strategy, data, origin, n_threads) for n_threads in (1, 2, 5)]
    assert found == [counts(data, origin, n_threads=1)] * 3


@given(samples.problems({2: 200, 3: 60, 4: 30}, [samples.lattice, samples.binary]))
def test_depth_is_affine_invariant(problem):
    data, points = problem
    d = data.shape[1]
    matrix = (np.tril(np.ones((d, d))) @ np.triu(np.full((d, d), 3) - 2 * np.eye(d))) * 0.3
    assert counts(data @ matrix + 0.7, points @ matrix + 0.7) == counts(data, points)


def test_a_point_does_not_depend_on_the_others_in_the_call():
    data = samples.decimals(np.random.default_rng(2), 200, 3)
    points = np.vstack([data, [[1e300, 0, 0]]])
    assert counts(data, points) == [counts(data, point)[0] for point in points]


def test_early_exit_changes_no_count():
    data = samples.lattice(np.random.default_rng(3), 15, 3)
    for options in variants(3):
        assert counts(data, 2 * data, early_exit=False, **options) == counts(data, 2 * data)


def test_count_one_marks_the_vertices_of_the_hull():
    data = np.random.default_rng(4).normal(size=(300, 4))
    assert set(np.flatnonzero(np.equal(counts(data), 1))) == set(ConvexHull(data).vertices)


def test_share_of_samples_that_miss_the_origin_follows_wendel():
    rng, n, d, runs = np.random.default_rng(5), 10, 4, 1500
    chance = sum(comb(n - 1, i) for i in range(d)) / 2 ** (n - 1)
    share = np.mean([counts(rng.normal(size=(n, d)), [0] * d) == [0] for _ in range(runs)])
    assert abs(share - chance) < 4 * np.sqrt(chance * (1 - chance) / runs)


@pytest.mark.parametrize("method", ["auto", "recursive", "combinatorial"])
def test_outside_points_and_vertices_are_answered_in_any_dimension(method):
    data = np.random.default_rng(6).normal(size=(1000, 50))
    assert counts(data, [data[0], 2 * data[1], np.ones(50)], method=method) == [1, 0, 0]


@pytest.mark.parametrize("d", [99, 300])
def test_the_mean_of_a_simplex_has_count_one(d):
    data = np.random.default_rng(7).normal(size=(100, d))
    assert counts(data, data.mean(axis=0)) == [1]


def test_opposite_gross_outliers_leave_the_rest_visible():
    rng = np.random.default_rng(8)
    data = np.round(rng.normal(size=(11, 4)), 2)
    data[:2, 0] = 1e11, -1e11
    points = samples.queries(rng, data, 6)
    assert counts(data, points) == [exact_count(data, point) for point in points]


@pytest.mark.parametrize("method", ["auto", "recursive", "combinatorial"])
def test_hopeless_work_is_refused_with_the_cure(method):
    data = np.random.default_rng(9).normal(size=(1000, 50))
    with pytest.raises(ValueError, match=r"row 1 .*limit.*halfspace_bounds"):
        halfspace_depth(data, [data[0], np.zeros(50)], method=method)
