"""The test and the plot that rest on held-out depths."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

from depthlib import DDAlphaClassifier, depth_test, spatial_depth
from depthlib.plot import dd_plot


def t2(rng, n, d):
    return rng.normal(size=(n, d)) / np.sqrt(rng.chisquare(2, (n, 1)) / 2)


def rejections(draw, runs):
    rngs = map(np.random.default_rng, range(runs))
    return sum(
        depth_test(*draw(r), n_permutations=99, random_state=r).pvalue <= 0.05 for r in rngs
    )


@pytest.mark.parametrize("d", [2, 40])
def test_the_statistic_is_its_definition(d):
    groups = [np.random.default_rng(n).integers(4, size=(n, d)) for n in (5, 9, 12)]
    depths = np.array(
        [
            [spatial_depth(np.delete(g, i, 0) if g is own else g, row)[0] for g in groups]
            for own in groups
            for i, row in enumerate(own)
        ]
    )
    expected = np.mean((depths - np.roll(depths, 1, axis=1)) ** 2)
    assert depth_test(*groups, depth="spatial").statistic == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: (t2(rng, 12, 3), t2(rng, 40, 3)),
        lambda rng: rng.integers(2, size=(3, 15, 2)),
        lambda rng: rng.normal(size=(2, 10, 60)),
    ],
)
def test_it_keeps_its_level(draw):
    assert rejections(draw, 200) <= binom.ppf(0.999, 200, 0.05)


@pytest.mark.slow
@pytest.mark.parametrize("change", [lambda x: x + 1, lambda x: 2 * x])
def test_it_finds_a_shift_or_a_spread_on_heavy_tails(change):
    assert rejections(lambda rng: (t2(rng, 50, 3), change(t2(rng, 50, 3))), 100) >= 80


@pytest.mark.parametrize(
    "depth", ["halfspace", "mahalanobis", lambda x, z: spatial_depth(x, z)]
)
def test_other_depths_work(depth):
    first, second = np.random.default_rng(0).normal(size=(2, 25, 2))
    result = depth_test(first, second + 2, depth=depth, n_permutations=19)
    assert (result.pvalue, result.depth) == (0.05, depth)


def test_units_threads_and_the_order_of_columns_change_nothing():
    a, b = (
        pd.DataFrame(x, columns=[*"xyz"])
        for x in t2(np.random.default_rng(0), 600, 3).reshape(2, -1, 3)
    )
    units = [1e-6, 1, 1e6]
    one, other = depth_test(a, b, n_threads=1), depth_test(a * units, (b * units).iloc[:, ::-1])
    assert one.pvalue == other.pvalue and one.statistic == pytest.approx(other.statistic)


def test_equal_rows_and_tiny_groups():
    assert depth_test(np.ones((5, 2)), np.ones((7, 2))).pvalue == 1
    with pytest.raises(ValueError, match="group 3 has 1 row"):
        depth_test([1, 2], [3, 4], [5])


@pytest.mark.slow
@pytest.mark.parametrize(("n", "d"), [(25, 18), (60, 10), (20, 400)])
def test_a_held_out_plot_does_not_part_pure_noise(n, d):
    data, labels = np.random.default_rng(0).normal(size=(2 * n, d)), np.arange(2 * n) % 2
    classifier, shares = DDAlphaClassifier().fit(data, labels), []
    for held_out in (False, True):
        first, second = dd_plot(classifier, held_out=held_out).collections[:2]
        leads = np.r_[-np.diff(first.get_offsets()), np.diff(second.get_offsets())]
        shares.append(np.mean(leads > 0))
    assert shares[0] > 0.7 and abs(shares[1] - 0.5) < 3 * np.sqrt(0.25 / len(data))
    with pytest.raises(ValueError, match="training rows"):
        dd_plot(classifier, data, held_out=True)


@pytest.mark.parametrize(("n", "d"), [(15, 10), (30, 20), (50, 30)])
def test_it_finds_a_gross_shift_in_one_of_many_columns(n, d):
    shift = 100 * np.eye(d)[0]
    assert rejections(lambda rng: (t2(rng, n, d), t2(rng, n, d) + shift), 10) == 10
