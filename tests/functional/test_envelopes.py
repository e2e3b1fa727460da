"""The envelope test against R's GET, and the level and coverage of its relatives."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import reference
from scipy.stats import binom, rankdata

from depthlib import functional, plot

CASES = reference.stored("global_envelopes")
RNG = np.random.default_rng(0)


def walks(rng, n, p=20):
    return rng.normal(size=(n, p)).cumsum(axis=1)


@pytest.mark.parametrize("measure", ["erl", "area"])
@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_it_equals_get(case, measure):
    test = functional.envelope_test(
        case["observed"], case["simulated"], alpha=case["alpha"], measure=measure
    )
    for name, expected in case[measure].items():
        assert getattr(test, name) == pytest.approx(expected)


def test_the_pvalue_is_that_of_the_sorted_ranks():
    curves = walks(RNG, 40, 6).round()
    ranks = rankdata(curves, axis=0)
    keys = np.sort(np.minimum(ranks, 41 - ranks)).tolist()
    assert functional.envelope_test(curves[0], curves[1:]).pvalue == np.mean(
        [k <= keys[0] for k in keys]
    )


@pytest.mark.parametrize("measure", ["erl", "area"])
def test_at_most_alpha_of_the_curves_leave_or_are_rejected(measure):
    curves = walks(RNG, 60)
    tests = [
        functional.envelope_test(curves[i], np.delete(curves, i, 0), alpha=0.1, measure=measure)
        for i in range(60)
    ]
    assert [test.outside.any() for test in tests] == [test.pvalue <= 0.1 for test in tests]
    assert 0 < sum(test.pvalue <= 0.1 for test in tests) <= 6


def test_too_few_simulations_are_refused():
    with pytest.raises(ValueError, match="at least 19"):
        functional.envelope_test(np.zeros(20), walks(RNG, 18))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["skewed", "counts", "gaps"])
def test_the_group_test_keeps_its_level_with_unequal_sizes(kind):
    rng, rejected = np.random.default_rng(1), 0
    for _ in range(200):
        curves = rng.poisson(0.5, (46, 8)) if kind == "counts" else np.exp(walks(rng, 46) / 4)
        if kind == "gaps":
            curves[np.arange(20) > rng.integers(5, 30, (46, 1))] = np.nan
        groups = np.split(curves, [4, 14])
        test = functional.group_test(
            *groups, n_permutations=99, allow_nan=True, random_state=rng
        )
        rejected += test.pvalue <= 0.05
    assert rejected <= binom.ppf(0.995, 200, 0.05)


def test_the_group_test_says_which_groups_differ_and_when():
    groups = np.random.default_rng(2).normal(100, 3, size=(3, 25, 15))
    groups[2, :, 4:7] += 9
    test = functional.group_test(*groups)
    means = groups.mean(axis=1)
    assert test.observed == pytest.approx(
        np.array([means[a] - means[b] for a, b in test.contrasts])
    )
    assert [np.flatnonzero(row).tolist() for row in test.outside] == [[], [4, 5, 6], [4, 5, 6]]
    assert np.array_equal(
        test.outside, (test.observed < test.lower) | (test.observed > test.upper)
    )
    assert np.array_equal(test.lower, functional.group_test(*groups, n_threads=1).lower)


@pytest.mark.parametrize("change", [np.asarray, np.exp, np.round])
def test_the_band_holds_its_share_of_whole_new_curves(change):
    rng, held = np.random.default_rng(3), []
    for _ in range(100):
        curves = change(np.c_[np.zeros(400), walks(rng, 400) / 3])
        held.append(functional.reference_band(curves[:80], coverage=0.9).contains(curves[80:]))
    # One band's coverage has the standard deviation 0.05, so this is three standard errors.
    # Ties can only raise it.
    assert 0.885 < np.mean(held) < (0.98 if change is np.round else 0.915)


def test_the_band_of_skewed_curves_is_skewed():
    band = functional.reference_band(np.exp(walks(RNG, 2000) / 4))
    assert band.upper[-1] - band.median[-1] > 3 * (band.median[-1] - band.lower[-1])


def test_the_plot_marks_what_leaves_the_envelope():
    curves = pd.DataFrame(walks(np.random.default_rng(4), 200), columns=10 * np.arange(20))
    curves.iloc[0, 3] += 30

    def marked(ax):
        return next(each for each in ax.collections if each.get_gid() == "outside")

    ax = plot.envelope(functional.envelope_test(curves.iloc[0], curves[1:], measure="area"))
    assert marked(ax).get_offsets().tolist() == [[30, curves.iloc[0, 3]]]
    band = functional.reference_band(curves)
    assert len(marked(plot.envelope(band)).get_paths()) == (~band.contains(curves)).sum()
    test = functional.group_test(curves[:9], curves[9:50], curves[50:])
    titles = [ax.get_title() for ax in plot.envelope(test, names="abc").figure.axes]
    assert titles == ["a minus b", "a minus c", "b minus c"]
    plt.close("all")


def test_a_negative_zero_is_a_zero():
    assert (
        functional.envelope_test(np.ones(20), 0 * walks(RNG, 99), measure="area").pvalue == 0.01
    )
