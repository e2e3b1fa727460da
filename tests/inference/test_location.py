"""The location test, its confidence region, and the pairs of `depth_test`."""

from itertools import combinations, product

import numpy as np
import pytest
from scipy.stats import binom, binomtest, f

import depthlib as dl
from depthlib.inference import _spatial
from depthlib.inference._pairs import holm

RNG = np.random.default_rng(0)
DATA = RNG.normal(size=(9, 2)) + 0.7
NULLS = {
    "t2": lambda rng: rng.normal(size=(30, 3)) / np.sqrt(rng.chisquare(2, (30, 1)) / 2),
    "ties and zeros": lambda rng: rng.integers(-1, 2, (30, 2)) * (rng.random((30, 1)) < 0.6),
    "skewed pairs": lambda rng: np.diff(rng.lognormal(size=(2, 30, 3)), axis=0)[0],
    "wide": lambda rng: rng.normal(size=(15, 40)),
}


def depth_of_origin(rows):
    origin = np.zeros(rows.shape[1])
    return dl.elliptical_depth(rows, origin, scatter=dl.tyler_scatter(rows, center=origin))[0]


# With fewer rows the test also ranks the columns' t, which is not affine invariant.
LONGER = np.vstack([DATA, np.random.default_rng(1).normal(0.3, size=(4, 2))])


def test_it_ranks_the_elliptical_depth_among_all_flips():
    scatter = dl.tyler_scatter(LONGER, center=[0, 0])
    depths = [
        dl.elliptical_depth(LONGER * np.c_[list(signs)], [0, 0], scatter=scatter)[0]
        for signs in product([1, -1], repeat=13)
    ]
    test = dl.location_test(LONGER, n_permutations=99_999)
    assert test.statistic == pytest.approx(depths[0])
    assert test.pvalue == pytest.approx(np.mean(np.array(depths) <= depths[0]), abs=0.005)


def test_zero_differences_count_in_the_depth():
    rows = np.vstack([DATA, np.zeros((3, 2))])
    assert dl.location_test(rows).statistic == pytest.approx(depth_of_origin(rows))
    assert dl.location_test(np.zeros((8, 3))).pvalue == 1


def test_for_one_column_it_is_the_sign_test():
    test = dl.location_test(np.arange(-4.0, 13), n_permutations=99_999)
    assert test.pvalue == pytest.approx(binomtest(4, 16).pvalue, abs=0.004)


def test_it_is_affine_invariant():
    matrix = np.array([[1e6, 3e-4], [2e6, -1e-4]])
    moved = dl.location_test(LONGER @ matrix + [5, 7], [5, 7])
    assert moved.pvalue == dl.location_test(LONGER).pvalue
    assert dl.location_test(DATA * [1e6, 3e-4]).pvalue == dl.location_test(DATA).pvalue


@pytest.mark.slow
@pytest.mark.parametrize("kind", NULLS)
def test_it_keeps_its_level(kind):
    rng = np.random.default_rng(1)
    tests = [
        dl.location_test(NULLS[kind](rng), n_permutations=99, random_state=rng)
        for _ in range(300)
    ]
    assert sum(test.pvalue <= 0.05 for test in tests) <= binom.ppf(0.995, 300, 0.05)


@pytest.mark.slow
def test_it_beats_hotelling_under_t2():
    rng, lead = np.random.default_rng(2), 0
    for _ in range(200):
        rows = NULLS["t2"](rng) + 0.4
        t2 = 30 * rows.mean(axis=0) @ np.linalg.solve(np.cov(rows.T), rows.mean(axis=0))
        lead += (dl.location_test(rows).pvalue <= 0.05) - int(f.sf(t2 * 9 / 29, 3, 27) <= 0.05)
    assert lead > 10


def test_the_confidence_region_inverts_the_test():
    data, centres = RNG.standard_t(3, (25, 2)), RNG.normal(size=(12, 2)) / 2
    pvalues = np.array([dl.location_test(data, centre).pvalue for centre in centres])
    region = dl.confidence_region(data, confidence=0.9)
    assert np.array_equal(region.pvalue(centres), pvalues)
    assert np.array_equal(region.contains(centres), pvalues > 0.1)
    assert 0 < region.contains(centres).sum() < 12


def test_a_region_that_could_exclude_nothing_is_refused():
    with pytest.raises(ValueError, match="at least 6 rows"):
        dl.confidence_region(DATA[:5])
    with pytest.raises(ValueError, match="n_permutations"):
        dl.confidence_region(DATA, n_permutations=9)


def test_holm_by_hand():
    assert holm(np.array([0.04, 0.01, 0.03, 0.6])) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_the_pairs_say_which_groups_differ_and_how():
    same, also, shifted, wide = np.random.default_rng(3).normal(size=(4, 60, 3))
    groups = same, also, shifted + 3, 4 * wide
    pairs = dl.depth_test(*groups, n_permutations=199).pairs
    alone = [dl.depth_test(*two, n_permutations=199).pvalue for two in combinations(groups, 2)]
    assert pairs.unadjusted.tolist() == alone
    assert (pairs.pvalue <= 0.05).tolist() == [False] + [True] * 5
    assert pairs.deeper_in_own[:2].tolist() == pytest.approx([0.5, 1], abs=0.12)
    assert pairs.second_is_wider[:3].tolist() == pytest.approx([0.5, 0.5, 1], abs=0.12)


def test_the_tiles_do_not_change_the_test(monkeypatch):
    groups = np.random.default_rng(4).normal(size=(3, 20, 2))
    whole = dl.depth_test(*groups, n_permutations=49)
    for name in "COMPONENTS", "MEMBERS", "PERMUTATIONS":
        monkeypatch.setattr(_spatial, name, 14)
    tiled = dl.depth_test(*groups, n_permutations=49)
    assert (tiled.statistic, tiled.pvalue) == pytest.approx((whole.statistic, whole.pvalue))


@pytest.mark.parametrize("shape", [(8, 4), (10, 4), (12, 6)])
def test_few_rows_a_column_still_show_a_vast_shift(shape):
    assert dl.location_test(np.random.default_rng(0).normal(100, 1, shape)).pvalue < 0.02


def test_a_group_of_two_gets_its_pvalues_but_no_effect_size():
    pairs = dl.depth_test(DATA[:2], DATA[2:5], DATA[5:]).pairs
    assert pairs.pvalue.notna().all()
    assert pairs.deeper_in_own.isna().tolist() == [True, True, False]
