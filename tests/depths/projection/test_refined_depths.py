import numpy as np
import ordinary
import pytest
import samples
from hypothesis import given
from sklearn.metrics import roc_auc_score

from depthlib import approximate_halfspace_depth, approximate_projection_depth, halfspace_depth

SCALES = ["mad", "adjusted", "directional"]


def outlyingness(*arguments, **options):
    return 1 / approximate_projection_depth(*arguments, **options) - 1


def medcouple(x):
    median = np.median(x)
    above, below = np.sort(x[x >= median]) - median, np.sort(median - x[x <= median])
    ties = np.sum(x == median)
    return np.median(
        [
            (a - b) / (a + b) if a + b else np.sign(ties - 1 - i - j)
            for i, a in enumerate(above)
            for j, b in enumerate(below)
        ]
    )


def scales_by_definition(x, scale):
    x, median, n = np.sort(x), np.median(x), len(x)
    if scale == "mad":
        return [np.median(np.abs(x - median))] * 2
    if scale == "directional":
        sides = np.abs([x[: n // 2] - median, x[-(n // 2) :] - median])
        first = 1.4826 * np.median(sides, axis=1)
        terms = np.minimum(1, (sides / (2.1 * first[:, None])) ** 2)
        return first * np.sqrt(2 * 1.54**2 * terms.mean(axis=1))
    low, high, skew = np.median(x[: (n + 1) // 2]), np.median(x[n // 2 :]), medcouple(x)
    reach = 1.5 * (high - low) * np.exp(np.multiply((-4, 3) if skew >= 0 else (-3, 4), skew))
    return median - x[x >= low - reach[0]].min(), x[x <= high + reach[1]].max() - median


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("n", [9, 10, 47, 48, 49, 50, 121, 200])
def test_each_scale_is_its_definition_on_a_line(each_vector_path, scale, n):
    for seed in range(6):
        x = np.random.default_rng(seed).lognormal(2, 0.6, n) * (-1) ** seed
        x = x.round() if seed > 1 and n > 10 else x
        found = outlyingness(x, np.median(x) + np.array([-1, 1]), scale=scale)
        assert 1 / found == pytest.approx(scales_by_definition(x, scale))


def test_the_directional_scale_is_consistent():
    x = np.random.default_rng(0).normal(size=200_000)
    assert outlyingness(x, [-2, 2], scale="directional") == pytest.approx(2, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("scale", SCALES)
def test_in_the_plane_the_climb_comes_near_the_maximum_and_never_passes_it(scale):
    data, angles = np.random.default_rng(0).gamma(3, size=(60, 2)), np.linspace(0, np.pi, 3000)
    largest = np.zeros(60)
    for x in np.column_stack([np.cos(angles), np.sin(angles)]) @ data.T:
        largest = np.maximum(largest, outlyingness(x, scale=scale))
    ratios = outlyingness(data, directions="refined", scale=scale) / largest
    assert ratios.max() < 1.01 and ratios.mean() > 0.9


def test_in_many_dimensions_the_climb_beats_the_mahalanobis_direction():
    data = np.random.default_rng(0).normal(size=(1000, 20))
    own = np.linalg.norm(data[:50], axis=1) / 0.6745
    assert np.mean(outlyingness(data, data[:50], directions="refined") / own) > 1.1


@pytest.mark.parametrize(
    "kind", ["flags", "zero_inflated", "one_hot", "counts", "total", "wide"]
)
def test_the_climb_ranks_planted_rows_last_among_ties(kind):
    data = ordinary.table(getattr(ordinary, kind), *((200, 40) if kind == "wide" else (200, 8)))
    data[:5, :4] += 10 * data[:, :4].std(axis=0)
    found = outlyingness(data, directions="refined")
    assert roc_auc_score(np.arange(len(data)) < 5, found) > 0.95


@given(samples.problems({1: 10, 2: 30, 3: 40, 5: 25, 8: 16}))
def test_the_descent_is_an_upper_bound(problem):
    bound = approximate_halfspace_depth(*problem, directions="refined")
    assert (bound >= halfspace_depth(*problem)).all()


def test_the_descent_is_tight_repeats_and_only_gains_from_more():
    data = np.random.default_rng(0).normal(size=(200, 6))
    usual, again, more = (
        approximate_halfspace_depth(data, data / 2, directions="refined", **options)
        for options in ({"n_threads": 1}, {"n_threads": 3}, {"n_directions": 20})
    )
    assert np.array_equal(usual, again) and (more <= usual).all()
    exact = halfspace_depth(data, data[:20] / 2)
    random = approximate_halfspace_depth(data, data[:20] / 2)
    assert np.mean(usual[:20] - exact) < np.mean(random - exact) / 2


@pytest.mark.parametrize("depth", [approximate_halfspace_depth, approximate_projection_depth])
def test_all_refined_directions_are_refused(depth):
    with pytest.raises(ValueError, match="Give n_directions a number"):
        depth(np.eye(3), directions="refined", n_directions="all")
