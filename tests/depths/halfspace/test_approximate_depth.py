import numpy as np
import pytest
import samples
from hypothesis import given
from scipy.stats import special_ortho_group

from depthlib import approximate_halfspace_depth, halfspace_depth

TYPES = ["affine", "rotation", "shift", "subsets"]
DATA = np.random.default_rng(0).normal(size=(60, 3))


@pytest.mark.parametrize("directions", TYPES)
@given(samples.problems({1: 10, 2: 60, 3: 40, 5: 20, 9: 12}))
def test_it_is_never_below_the_exact_depth_and_never_rises(directions, problem):
    few, many = (
        approximate_halfspace_depth(*problem, directions=directions, n_directions=count)
        for count in (7, 200)
    )
    assert (few >= many).all() and (many >= halfspace_depth(*problem)).all()


@pytest.mark.parametrize("directions", TYPES)
def test_it_comes_close_whatever_the_threads_and_other_points(directions):
    found = approximate_halfspace_depth(DATA, directions=directions, n_threads=3)
    assert np.mean(found - halfspace_depth(DATA)) < 1 / 60
    alone = approximate_halfspace_depth(DATA, DATA[5], directions=directions, n_threads=1)
    assert alone[0] == found[5]


def test_each_type_keeps_its_invariance():
    turn = special_ortho_group.rvs(3, random_state=1)
    for directions, matrix in [
        ("affine", turn * [1e-6, 1, 1e6]),
        ("subsets", turn * [1e-6, 1, 1e6]),
        ("rotation", 3 * turn),
        ("shift", np.eye(3)),
    ]:
        plain, moved = (
            approximate_halfspace_depth(data, directions=directions, n_directions=20)
            for data in (DATA, (DATA + 5) @ matrix)
        )
        assert np.array_equal(plain, moved), directions


def test_all_directions():
    data = DATA[:12, :2]
    i, j = np.triu_indices(12, 1)
    for directions, turn in [("rotation", np.eye(2)), ("affine", [[0, 1], [-1, 0]])]:
        heights = (data[i] - data[j]) @ turn @ (data - [0.1, 0.2]).T
        expected = min((heights >= 0).mean(axis=1).min(), (heights <= 0).mean(axis=1).min())
        options = {"directions": directions, "n_directions": "all"}
        assert approximate_halfspace_depth(data, [0.1, 0.2], **options) == expected


@pytest.mark.parametrize(
    "options",
    [
        {"directions": "all"},
        {"n_directions": 0},
        {"n_directions": "many"},
        {"n_directions": 10**9},
        {"n_directions": "all", "directions": "shift"},
        {"random_state": -1},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises((ValueError, TypeError), match=next(iter(options))):
        approximate_halfspace_depth(DATA, **options)


@pytest.mark.parametrize("kind", [samples.near_ties, samples.far_cluster])
def test_observations_lie_in_their_own_span_however_thin(kind):
    for seed in range(100):
        data = kind(np.random.default_rng(seed), 8, 9)
        assert approximate_halfspace_depth(data, n_directions=7).all(), seed
