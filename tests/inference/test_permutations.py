"""Small and awkward designs: enumeration against brute force, the warnings, and vast shifts."""

import dataclasses
import warnings
from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn.datasets import load_digits, load_iris
from sklearn.neighbors import NearestNeighbors

import depthlib as dl
from depthlib import functional
from depthlib._core.scheduler import Scheduler
from depthlib.inference._permutations import flips, labellings, least_by_labels
from depthlib.inference._shifts import shift_from_zero, shift_of_groups
from depthlib.location import has_false_copies

RNG = np.random.default_rng(0)
SCHEDULER = Scheduler(1, False, "")
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@given(sizes=st.lists(st.integers(1, 3), min_size=2, max_size=3), seed=st.integers(0, 99))
def test_few_labellings_are_each_taken_once(sizes, seed):
    rng = np.random.default_rng(seed)
    codes = rng.permutation(np.repeat(np.arange(len(sizes), dtype=np.int16), sizes))[:7]
    labels = labellings(np.unique(codes, return_inverse=True)[1].astype(np.int16), 999, rng)
    assert sorted(map(tuple, labels.tolist())) == sorted(set(permutations(labels[0].tolist())))


def test_few_flips_are_each_taken_once_and_many_are_drawn():
    assert (
        len(np.unique(flips(9, 511, RNG), axis=0)) == 512 and flips(9, 511, RNG)[0].min() == 1
    )
    assert flips(9, 510, RNG).shape == (511, 9)
    assert [least_by_labels(s) for s in ([3, 3], [3, 5], [2, 2, 2])] == [0.1, 1 / 56, 1 / 15]


@pytest.mark.parametrize("test", [dl.depth_test, functional.group_test])
def test_the_level_is_exact_over_all_the_ways_to_part_a_sample(test):
    rows = RNG.normal(size=(8, 24)).cumsum(axis=1)
    with warnings.catch_warnings(action="ignore"):
        pvalues = np.array(
            [test(rows[[*c]], np.delete(rows, c, 0)).pvalue for c in combinations(range(8), 3)]
        )
    assert all(np.mean(pvalues <= level) <= level + 1e-12 for level in pvalues)


@pytest.mark.parametrize("test", [dl.depth_test, functional.group_test])
def test_three_against_three_give_at_least_a_tenth_and_say_so(test):
    first, second = RNG.normal(size=(2, 3, 5))
    with pytest.warns(UserWarning, match=r"least possible is 0\.1"):
        assert test(first, first[::-1] + 1e-3 * second + 1e9).pvalue == pytest.approx(0.1)


def test_the_advice_fits_the_cause():
    with pytest.warns(UserWarning, match="so small that no adjusted p-value of the 6 pairs"):
        assert dl.depth_test(*RNG.normal(size=(4, 3, 2))).pairs.unadjusted.min() >= 0.1
    with pytest.warns(UserWarning, match="Pass n_permutations=999"):
        assert len(dl.depth_test(*RNG.normal(size=(4, 9, 2)), n_permutations=99).pairs) == 6
    with pytest.warns(UserWarning, match=r"least possible is 0\.062"):
        assert dl.location_test(RNG.normal(9, 1, (5, 2))).pvalue == 1 / 16
    with pytest.warns(UserWarning, match="sign test"):
        dl.confidence_region(RNG.normal(size=8))
    with pytest.warns(UserWarning, match="farthest of 19 held-out ones"):
        dl.reference_region(RNG.normal(size=(40, 2)))
    simulated = RNG.normal(size=(99, 200))
    with pytest.warns(UserWarning, match="measure='area'"):
        assert functional.envelope_test(1000 * np.eye(200)[0], simulated).pvalue > 0.05
    assert (
        functional.envelope_test(1000 * np.eye(200)[0], simulated, measure="area").pvalue
        == 0.01
    )


def test_the_classical_pvalues_are_the_textbooks():
    rows, codes = RNG.uniform(size=(18, 3)), np.repeat(np.arange(3, dtype=np.int16), [5, 6, 7])
    by_each = [
        stats.f_oneway(*np.split(values, [5, 11])).pvalue
        for values in (rows[:, 0], stats.rankdata(rows[:, 0]))
    ]
    found = shift_of_groups(rows[:, :1], codes[None], SCHEDULER)
    assert found == pytest.approx(min(by_each))
    offsets = RNG.uniform(size=(9, 1)) * [1, 1] + RNG.uniform(size=(9, 2)) / 20 - [0.5, 0.6]
    square = 9 * offsets.mean(axis=0) @ np.linalg.solve(np.cov(offsets.T), offsets.mean(axis=0))
    found = shift_from_zero(offsets, np.ones((1, 9), np.int8), SCHEDULER)
    assert found == pytest.approx(stats.f.sf(square * 7 / 16, 2, 7), rel=1e-4)


@pytest.mark.parametrize("shift", [30, 1e3, 1e9])
@pytest.mark.parametrize(("n", "m", "d"), [(4, 4, 50), (12, 12, 15), (3, 40, 200), (5, 5, 1)])
def test_a_vast_shift_in_one_column_is_found(n, m, d, shift):
    first, second = np.split(np.random.default_rng(n).normal(size=(n + m, d)), [n])
    second[:, 0] += shift
    with warnings.catch_warnings(action="ignore"):  # A small group can seem wider by chance.
        curves, test = functional.group_test(first, second), dl.depth_test(first, second)
    assert test.pvalue <= 0.05 and curves.pvalue <= 0.05
    assert np.flatnonzero(curves.outside[0]).tolist() == [0]
    assert test.pairs.deeper_in_own[0] > 0.95
    if d > 1:
        assert (
            dl.location_test(np.vstack([second, second[::-1] * 1.01 + 0.3])[:9]).pvalue <= 0.05
        )


def test_a_shift_against_the_correlation_is_found():
    first, second = RNG.normal(size=(2, 12, 1)) + RNG.normal(0, 0.01, (2, 12, 15))
    assert dl.depth_test(first, second + 0.05 * (-1) ** np.arange(15)).pvalue <= 0.002


def test_a_gross_error_hides_neither_the_shift_nor_its_size():
    first, second = RNG.normal(size=(2, 20, 30))
    second[:, 0] += 30
    first[0, 0] = 1e6
    test = dl.depth_test(first, second)
    assert test.pvalue <= 0.01 and test.pairs.deeper_in_own[0] > 0.9


@pytest.mark.parametrize("depth", ["auto", "halfspace"])
def test_the_effect_sizes_see_a_shift_and_a_spread_apart(depth):
    first, second = RNG.normal(size=(2, 30, 3))
    pair = dl.depth_test(first, 4 * second + 100, depth=depth, n_permutations=19).pairs.iloc[0]
    assert pair.deeper_in_own == 1 and pair.second_is_wider > 0.9


def test_a_replaced_result_keeps_its_pairs_and_its_three_fields():
    test = dl.depth_test(*RNG.normal(size=(2, 9, 2)))
    assert dataclasses.replace(test, statistic=0).pairs.equals(test.pairs)
    assert list(dataclasses.asdict(test)) == ["statistic", "pvalue", "depth"]


@given(seed=st.integers(0, 9999), n=st.integers(2, 12), digits=st.integers(0, 3))
def test_a_difference_leaves_its_envelope_just_if_the_test_rejects(seed, n, digits):
    rng = np.random.default_rng(seed)
    first, second = rng.normal(size=(n, 4)), rng.normal(rng.uniform(0, 2), size=(6, 4))
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        test = functional.group_test(
            first.round(digits), second.round(digits), n_permutations=99
        )
    assert test.outside.any() == (test.pvalue <= 0.05)


def test_only_a_wider_group_that_is_skewed_or_tiny_gets_a_warning():
    narrow = RNG.normal(size=(40, 50))
    functional.group_test(3 * RNG.normal(size=(10, 50)), narrow)
    functional.group_test(RNG.exponential(size=(10, 50)), narrow)
    with pytest.warns(UserWarning, match="Group 1 is wider than group 2, and is skewed"):
        functional.group_test(3 * RNG.exponential(size=(10, 50)), narrow)
    with pytest.warns(UserWarning, match="Group 2 is wider than group 1, and has only 3"):
        functional.group_test(narrow, 3 * RNG.normal(size=(3, 50)))


def test_copies_after_a_join_are_told_from_those_by_chance():
    iris, ratings = (
        load_iris().data,
        (RNG.normal(size=(300, 1)) + RNG.normal(size=(300, 4)) / 3),
    )
    by_chance = [iris, iris[:, :1], ratings.round(), RNG.poisson(2, (60, 2)).astype(float)]
    assert not any(map(has_false_copies, by_chance))
    for rows in iris, RNG.normal(size=(30, 1)), RNG.normal(size=(4, 50)):
        assert has_false_copies(np.repeat(rows, 2, axis=0))
    doubled = np.repeat(iris[:50], 2, axis=0)
    for test in dl.depth_test, functional.group_test:
        with pytest.warns(UserWarning, match="exact copies"):
            test(doubled + np.repeat(RNG.normal(size=(50, 4)), 2, axis=0), iris[50:])


def test_doubled_rows_give_the_results_of_the_single_ones():
    rows, new = np.split(RNG.normal(size=(400, 3)), 2)
    judges = [
        lambda x: dl.reference_region(x).pvalue(new),
        lambda x: functional.reference_band(x).upper,
        lambda x: dl.DepthOutlierDetector(depth="auto").fit(x).pvalues(new),
        lambda x: dl.DepthOutlierDetector(depth="auto").fit_predict(x)[:200],
    ]
    for judge in judges:
        assert np.array_equal(judge(np.vstack([rows, rows])), judge(rows))


@pytest.mark.parametrize("n", [100, 140, 200])
def test_sorted_rows_keep_their_coverage_at_the_default_seed(n):
    coverages = []
    for rng in map(np.random.default_rng, range(150)):
        band = functional.reference_band(np.sort(rng.normal(size=n))[:, None], coverage=0.8)
        coverages.append(np.diff(stats.norm.cdf([band.lower[0], band.upper[0]]))[0])
    assert np.mean(coverages) == pytest.approx(0.8, abs=3 * stats.sem(coverages))


def test_the_detector_finds_unseen_digits_despite_their_rare_pixels():
    images, digits = load_digits(return_X_y=True)
    detector = dl.DepthOutlierDetector(depth="auto").fit(images[digits < 5][::2])
    to_known = NearestNeighbors().fit(images[digits < 5][::2]).kneighbors
    cutoff = np.quantile(to_known()[0][:, -1], 0.99)
    by_neighbours = to_known(images[digits >= 5])[0][:, -1] > cutoff
    assert np.mean(detector.predict(images[digits >= 5]) < 0) > by_neighbours.mean() / 2
    assert np.mean(detector.predict(images[digits < 5][1::2]) < 0) < 0.03


@pytest.mark.parametrize(("n", "d"), [(9, 2), (13, 3), (14, 3)])
def test_a_vast_shift_is_found_just_beyond_four_rows_a_column(n, d):
    samples = np.random.default_rng(0).normal(size=(30, n, d)) + 1000 * np.eye(d)[0]
    assert max(dl.location_test(rows).pvalue for rows in samples) <= 0.05


def test_triplicates_beside_a_large_group_get_a_warning():
    few, many = np.split(np.random.default_rng(0).normal(size=(33, 20)), [3])
    with pytest.warns(UserWarning, match="has only 3 curves"):
        functional.group_test(few, many)


def test_a_small_group_does_not_look_wider():
    samples = np.random.default_rng(0).normal(size=(40, 88, 20))
    tests = [dl.depth_test(rows[:8], rows[8:], n_permutations=19) for rows in samples]
    assert np.mean([test.pairs.second_is_wider[0] for test in tests]) == pytest.approx(
        0.5, abs=0.06
    )
