"""`Depth` and `FittedDepth`, against the functions and against fits without a row."""

import copy
import dataclasses
import inspect
import io
import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import ordinary
import pandas as pd
import pytest
from depth_functions import FUNCTIONS
from hypothesis import given
from hypothesis import strategies as st

import depthlib as dl
from depthlib import Depth, FittedDepth, functional
from depthlib._checks.errors import SingularScatterError, TooCostlyError, TooFewRowsError
from depthlib._cli.report import _check_size
from depthlib.fitted._table import DEPTHS
from depthlib.location import _mcd

RNG = np.random.default_rng(0)
DATA, POINTS = RNG.normal(size=(40, 3)), RNG.normal(size=(30, 3)) / 2
WITH_OPTIONS = [
    ("halfspace", {"method": "combinatorial", "k": 1}),
    ("approximate-halfspace", {"directions": "subsets", "random_state": 4}),
    ("approximate-halfspace", {"directions": "refined"}),
    ("approximate-projection", {"scale": "adjusted", "n_directions": 9, "random_state": 4}),
    ("mahalanobis", {"method": "mcd", "support_fraction": 0.8}),
    ("spatial", {"scatter": "tyler"}),
    ("spatial", {"scatter": np.eye(3) + 1}),
    ("lens", {"scatter": "covariance"}),
    ("elliptical", {"scatter": np.eye(3) + 1}),
    ("integrated", {"depth": "mahalanobis", "grid": [0, 1, 5]}),
]
each_depth = pytest.mark.parametrize(
    ("name", "options"), [*((name, {}) for name in DEPTHS), *WITH_OPTIONS], ids=str
)


def by_distance(data, points, power=1):
    return 1 / (1 + np.abs(points - np.median(data, axis=0)).sum(axis=1) ** power)


@each_depth
def test_a_fit_gives_the_depths_of_the_function(name, options):
    depth = Depth(name, **options)
    function = partial(FUNCTIONS[name], **options) if name in FUNCTIONS else depth
    fit = depth.fit(DATA)
    assert np.array_equal(fit.score(), function(DATA))
    assert np.array_equal(fit.score(POINTS), function(DATA, POINTS))
    assert np.array_equal(fit.score(POINTS[3]), function(DATA, POINTS)[[3]])
    assert fit.score(POINTS[:0]).shape == (0,) and fit.depth == depth


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_depth_takes_every_option_of_its_function_with_the_same_default(name):
    function = getattr(FUNCTIONS[name], "func", FUNCTIONS[name])
    _, points, *options = inspect.signature(function).parameters.values()
    assert points.default is None
    assert {option.kind for option in options} == {inspect.Parameter.KEYWORD_ONLY}
    defaults = {option.name: option.default for option in options}
    assert {"n_threads", "progress"} <= set(defaults)
    depth = Depth(name, **defaults | DEPTHS[name].options)
    assert np.array_equal(depth(DATA), FUNCTIONS[name](DATA))


def test_a_fit_says_whether_it_is_exact():
    approximate = {name for name in DEPTHS if not Depth(name).fit(DATA).exact}
    assert approximate == {
        *("approximate-halfspace", "approximate-projection", "refined-projection"),
        "mahalanobis-mcd",
    }
    for depth in Depth(), Depth(by_distance), Depth("integrated", depth="refined-projection"):
        assert not depth.fit(DATA).exact and "not known to be exact" in repr(depth.fit(DATA))


@pytest.mark.parametrize(
    "call",
    [
        lambda: dl.halfspace_depth(RNG.normal(size=(3000, 20)), np.zeros(20)),
        lambda: dl.approximate_halfspace_depth(DATA, n_directions=10**9),
        lambda: dl.halfspace_region(RNG.normal(size=(500, 7)), 0.1),
        lambda: dl.zonoid_region(RNG.normal(size=(500, 7)), 0.1),
        lambda: dl.densest_hemisphere(RNG.normal(size=(3000, 20))),
        lambda: dl.separating_direction(np.arange(3000), np.arange(3000)),
        lambda: dl.scale_curve(RNG.normal(size=(500, 12))),
        lambda: dl.depth_test(DATA, POINTS, n_permutations=10**9),
        lambda: dl.plot.bagplot_matrix(RNG.normal(size=(40, 30))),
        lambda: _check_size(dl.read_table(io.StringIO((",".join(["1.5"] * 1001) + "\n") * 3))),
        lambda: dl.location_test(DATA, n_permutations=10**9),
        lambda: functional.group_test(DATA, POINTS, n_permutations=10**9),
    ],
)
def test_a_refusal_of_size_has_its_type(call):
    with pytest.raises(dl.TooCostlyError):
        call()


def test_the_manual_lists_every_name():
    manual = (Path(__file__).parents[2] / "docs/api.md").read_text()
    assert [name for name in DEPTHS if f"`{name}`" not in manual] == []


@each_depth
def test_a_held_out_depth_is_that_among_the_rows_that_are_no_copies_of_it(name, options):
    data, depth = DATA[:22].copy(), Depth(name, **options)
    data[1] = data[0]
    expected = [depth(data[(data != row).any(axis=1)], [row])[0] for row in data]
    assert depth.fit(data).held_out() == pytest.approx(expected, abs=1e-9)


def fitted_samples(data, **options):
    """Return the sample and the points of each fit that holding out the rows takes."""
    calls = []

    def noting(rows, points):
        calls.append((rows, points))
        return by_distance(rows, points)

    depths = Depth(noting).fit(data).held_out(**options)
    return calls, depths


@pytest.mark.parametrize(
    ("n", "n_folds", "fits"), [(50, None, 50), (51, None, 20), (510, 3, 3)]
)
def test_many_rows_are_held_out_in_even_folds(n, n_folds, fits):
    data = np.random.default_rng(1).normal(size=(n, 2))
    calls, depths = fitted_samples(data, n_folds=n_folds)
    assert len(calls) == fits and np.ptp([len(points) for _, points in calls]) <= 1
    for rows, points in calls:
        is_out = np.isin(data[:, 0], points[:, 0])
        assert np.array_equal(depths[is_out], by_distance(data[~is_out], data[is_out]))
        assert np.array_equal(rows, data[~is_out])


@given(seed=st.integers(0, 999), n=st.integers(20, 150), copies=st.integers(1, 4))
def test_folds_ignore_the_order_and_keep_copies_together(seed, n, copies):
    rng = np.random.default_rng(seed)
    data = np.repeat(rng.normal(size=(n, 2)), copies, axis=0)
    order = rng.permutation(len(data))
    calls, depths = fitted_samples(data)
    assert np.array_equal(fitted_samples(data[order])[1], depths[order])
    assert not any(np.isin(points[:, 0], rows[:, 0]).any() for rows, points in calls)


def test_the_commonest_row_of_a_table_of_counts_keeps_its_copies():
    counts = np.random.default_rng(0).poisson(0.3, (200, 2))
    assert set(Depth("neighborhood").fit(counts).held_out()[~counts.any(axis=1)]) == {1}


def test_a_factorial_design_has_no_level_in_one_fold():
    design = np.array(list(np.ndindex(30, 20)), float)
    assert all(len(set(rows[:, 1])) == 20 for rows, _ in fitted_samples(design)[0])


@each_depth
def test_a_fit_survives_pickling_threads_and_edits(name, options):
    data, options = DATA.copy(), copy.deepcopy(options)
    depth = Depth(name, **options)
    fit, own, new = depth.fit(data), depth(data), depth(data, POINTS)
    data[:] = 0
    fit.score()[:] = 0
    for value in options.values():
        if isinstance(value, np.ndarray):
            value[0, 0] = 100
    for each in (
        fit,
        pickle.loads(pickle.dumps(fit)),
        pickle.loads(pickle.dumps(depth)).fit(DATA),
    ):
        assert np.array_equal(each.score(), own)
    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(np.concatenate(list(pool.map(fit.score, POINTS))), new)


@given(
    kind=st.sampled_from(ordinary.KINDS),
    n=st.integers(1, 400),
    d=st.integers(2, 4),
    directions=st.sampled_from(["affine", "rotation", "shift"]),
)
def test_the_milestones_give_the_count_of_all_directions(kind, n, d, directions):
    data = ordinary.table(kind, n, d)
    points = np.vstack(
        [data[:5], np.median(data, axis=0), (data[0] + data[-1]) / 2, 9 * data[0]]
    )
    depth = Depth("approximate-halfspace", directions=directions, n_directions=300)
    assert np.array_equal(depth.fit(data).score(points), depth(data, points))


def test_curves_of_several_variables_keep_their_shape():
    curves = RNG.normal(size=(15, 4, 2))
    fit = Depth("integrated", depth="spatial").fit(curves)
    expected = functional.integrated_depth(curves[1:], curves[0], depth="spatial")
    assert fit.held_out()[0] == expected[0] and fit.score(curves[0]) == fit.score()[0]


def test_frames_are_matched_by_name_even_if_the_frame_changes():
    frame = pd.DataFrame(DATA.copy(), columns=[*"abc"])
    fit, points = Depth("zonoid").fit(frame), frame[["c", "a", "b"]].copy()
    frame.iloc[:, :] = 0
    assert np.array_equal(fit.score(points), dl.zonoid_depth(DATA))


@pytest.mark.parametrize(
    "seed", [None, 3, np.random.default_rng(3), np.random.RandomState(3)], ids=type
)
@pytest.mark.parametrize("name", ["auto", "approximate-projection"])
def test_a_fit_records_a_depth_that_gives_it_again(name, seed):
    depth = Depth(name, random_state=seed)
    fit = depth.fit(DATA)
    assert fit.depth.method != "auto"
    for _ in range(2):
        assert np.array_equal(fit.depth.fit(DATA).score(POINTS), fit.score(POINTS))
    assert (depth.fit(DATA).depth == fit.depth) == (seed is not None)


def test_a_function_gets_its_own_options_and_cannot_spoil_the_fit():
    def in_place(data, points):
        points -= data[0]
        data *= 2
        return 1 / (1 + np.abs(points).sum(axis=1))

    fit = Depth(in_place, n_threads=1, random_state=1).fit(DATA)
    assert np.array_equal(fit.score(), fit.score())
    assert np.array_equal(Depth(by_distance, power=2)(DATA), by_distance(DATA, DATA, 2))
    seeded = Depth(dl.approximate_projection_depth, random_state=5)
    assert np.array_equal(seeded(DATA), dl.approximate_projection_depth(DATA, random_state=5))


def test_a_depth_is_a_frozen_value():
    depth = Depth("spatial", scatter=np.eye(2))
    assert depth == Depth("spatial", scatter=np.eye(2)) == copy.deepcopy(depth)
    assert depth not in (Depth("spatial"), Depth("spatial", scatter=2 * np.eye(2)), "spatial")
    assert len({Depth("l2"), Depth(method="l2"), Depth(Depth("l2"))}) == 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        depth.method = "lens"
    depth.options["scatter"][0, 0] = 9
    assert depth.options["scatter"][0, 0] == 1


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: Depth("tukey"), ValueError, "one of 'halfspace'"),
        (lambda: Depth("zonoid", scatter="tyler"), TypeError, "Its options are method, random"),
        (lambda: Depth("auto", scale="mad"), TypeError, "no option 'scale'"),
        (lambda: Depth("spatial", scatter="mcd"), ValueError, "scatter must be one of"),
        (lambda: Depth("zonoid", random_state=-1), ValueError, "random_state"),
        (lambda: Depth(by_distance, n_threads=0), ValueError, "n_threads"),
        (lambda: Depth("integrated", depth="band"), ValueError, "whole curves"),
        (lambda: Depth("mahalanobis-mcd", method="moments"), ValueError, "stands for"),
        (lambda: Depth(Depth("l2").fit(DATA)), ValueError, "its attribute `depth`"),
        (lambda: FittedDepth(), TypeError, r"Depth\(method\)\.fit"),
        (lambda: Depth("oja").fit(DATA[:4]).held_out(), TooFewRowsError, "needs 5"),
        (lambda: Depth("oja").fit(DATA[:, [0, 0]]), SingularScatterError, "dependent"),
        (lambda: Depth("oja")(RNG.normal(size=(900, 9))), TooCostlyError, "limit"),
        (
            lambda: dl.DepthTransformer("oja").fit(DATA[:, [0, 0]]),
            SingularScatterError,
            "class",
        ),
    ],
)
def test_a_refusal_has_its_type_and_names_the_cure(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_an_estimator_searches_for_the_mcd_only_when_it_is_fitted(monkeypatch):
    labels = np.arange(40) % 2
    transformer = dl.DepthTransformer("mahalanobis-mcd").fit(DATA, labels)
    classifier = dl.DDAlphaClassifier("mahalanobis-mcd").fit(DATA, labels)
    expected = dl.mahalanobis_depth(DATA[1::2], POINTS, method="mcd")
    monkeypatch.setattr(_mcd, "fast_mcd", None)
    assert transformer.transform(POINTS)[:, 1] == pytest.approx(expected)
    assert classifier.depths(POINTS)[:, 1] == pytest.approx(expected)
