"""The DD-plot of two samples."""

import numpy as np
import pandas as pd
import pytest

import depthlib
from depthlib import DDAlphaClassifier
from depthlib.plot import dd_plot

RNG = np.random.default_rng(0)
FIRST, SECOND = RNG.normal(size=(20, 2)), RNG.normal(size=(15, 2)) + 1


def places(*arguments, **options):
    return [dots.get_offsets().data for dots in dd_plot(*arguments, **options).collections]


@pytest.mark.parametrize("name", ["halfspace", "mahalanobis", "modal", "modified-band"])
def test_each_row_stands_at_its_depths(name):
    depth = depthlib.Depth(name)

    def without_itself(rows):
        return [depth(np.delete(rows, i, axis=0), rows[[i]])[0] for i in range(len(rows))]

    first, second = places(FIRST, second=SECOND, depth=name)
    assert first == pytest.approx(np.c_[without_itself(FIRST), depth(SECOND, FIRST)])
    assert second == pytest.approx(np.c_[depth(FIRST, SECOND), without_itself(SECOND)])
    first, _ = places(FIRST, second=SECOND, depth=name, held_out=False)
    assert first == pytest.approx(np.c_[depth(FIRST), depth(SECOND, FIRST)])


def test_wide_noise_mixes_and_one_shifted_column_does_not():
    def deeper_in_own(*samples):
        first, second = places(samples[0], second=samples[1])
        return np.mean(np.r_[first[:, 0] > first[:, 1], second[:, 1] > second[:, 0]])

    one, other = np.random.default_rng(0).normal(size=(2, 20, 60))
    assert deeper_in_own(one, other) < 0.75
    assert deeper_in_own(one, other + 30 * np.eye(60)[0]) == 1


def test_three_against_three_of_wide_noise_do_not_part_crosswise():
    is_deeper_in_own = []
    for one, other in np.random.default_rng(0).normal(size=(6, 2, 3, 100)):
        first, second = places(one, second=other)
        is_deeper_in_own += [*(first[:, 0] > first[:, 1]), *(second[:, 1] > second[:, 0])]
    assert 0.25 < np.mean(is_deeper_in_own) < 0.75


@pytest.mark.parametrize(("n_classes", "n", "is_costly"), [(2, 3, 0), (3, 4, 0), (2, 3, 1)])
def test_nor_do_the_classes_of_a_classifier(monkeypatch, n_classes, n, is_costly):
    if is_costly:
        monkeypatch.setattr("depthlib.learn._dd_alpha.MOST_REFITTING", 0)
    labels, is_deeper_in_own = np.repeat(range(n_classes), n), []
    for rows in np.random.default_rng(0).normal(size=(6, n_classes * n, 100)):
        depths, _ = DDAlphaClassifier().fit(rows, labels).training_depths(held_out=True)
        first, second = depths[labels == 0], depths[labels == 1]
        is_deeper_in_own += [*(first[:, 0] > first[:, 1]), *(second[:, 1] > second[:, 0])]
    assert 0.25 < np.mean(is_deeper_in_own) < 0.75


def test_the_lean_of_a_small_class_gets_a_warning():
    rows = np.random.default_rng(0).normal(size=(205, 10))
    classifier = DDAlphaClassifier().fit(rows, np.repeat(["few", "many"], [5, 200]))
    for classes in ["few", "many"], ["many", "few"]:
        with pytest.warns(UserWarning, match="in the class 'many'.*5 rows against 200"):
            dd_plot(classifier, held_out=True, classes=classes)


def test_a_small_sample_lies_on_top_and_its_lean_gets_a_warning():
    few, many = np.split(np.random.default_rng(0).normal(size=(205, 10)), [5])
    with pytest.warns(UserWarning, match="deeper in the second.*5 rows against 200"):
        small, large = dd_plot(few, second=many).collections
    assert small.get_zorder() > large.get_zorder()
    large, small = dd_plot(many, second=few + 5).collections  # A shift gets no warning.
    assert small.get_zorder() > large.get_zorder()


def test_frames_are_matched_by_name_and_the_samples_are_named():
    first, second = (pd.DataFrame(rows, columns=["a", "b"]) for rows in (FIRST, SECOND))
    ax = dd_plot(first, second=second[["b", "a"]], classes=["$5", "_old"])
    assert np.array_equal(ax.collections[1].get_offsets(), places(FIRST, second=SECOND)[1])
    assert [ax.get_xlabel(), ax.get_ylabel()] == [r"depth in \$5", "depth in _old"]
    assert [line.get_gid() for line in ax.lines] == ["diagonal"]


def test_three_rows_against_three_and_single_columns_are_drawn():
    assert list(map(len, places(FIRST[:3], second=SECOND[:3]))) == [3, 3]
    assert list(map(len, places(FIRST[:, 0], second=SECOND[:, 0]))) == [20, 15]


def test_rows_that_pile_up_at_the_origin_get_a_warning():
    with pytest.warns(UserWarning, match="10 of the 10 rows have the depth 0"):
        dd_plot(np.eye(10)[:5], second=np.eye(10)[5:], depth=lambda _, rows: 0 * rows[:, 0])


def test_a_wrong_call_gets_its_cure():
    fit = depthlib.DDAlphaClassifier().fit(FIRST, np.arange(20) % 2)
    for arguments, options, cure in [
        ([FIRST, SECOND], {}, "second=second"),
        ([FIRST, FIRST], {"second": SECOND}, "X and y are for a classifier"),
        ([fit], {"second": SECOND}, "second is for two samples"),
        ([fit], {"depth": "zonoid"}, "Leave out depth"),
        ([FIRST], {"second": SECOND[:1]}, "second has 1 row"),
        ([FIRST], {"second": np.eye(3)}, "second has 3 columns"),
        ([FIRST], {"second": SECOND, "classes": "ab"}, "a name for each"),
    ]:
        with pytest.raises((TypeError, ValueError), match=cure):
            dd_plot(*arguments, **options)
