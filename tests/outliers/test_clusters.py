"""Several centres, on real tables, on clusters that we plant, and on pure noise."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.datasets import load_iris

from depthlib import DepthOutlierDetector, find_outliers
from depthlib.datasets import load_penguins

PENGUINS = load_penguins().dropna()
COUNTS = np.random.default_rng(0).negative_binomial(1, 0.2, (3000, 2))


def auto(data, **options):
    return find_outliers(data, centers="auto", **options)


def blobs(sizes, d, seed):
    labels = np.repeat(np.arange(len(sizes)), sizes)
    rows = np.random.default_rng(seed).normal(size=(len(labels), d))
    rows[:, 0] += 14 * labels
    return rows, labels


def test_the_gentoos_are_a_cluster_and_no_outliers():
    found = auto(PENGUINS)
    assert np.array_equal(found.cluster, PENGUINS.index == "Gentoo")
    assert found.is_outlier.mean() <= 0.03


def test_the_setosas_are_a_cluster():
    iris = load_iris()
    found = auto(iris.data)
    assert np.array_equal(found.cluster, iris.target == 0)
    assert found.is_outlier.mean() <= 0.03


def test_a_typo_that_suits_another_cluster_is_found():
    spoilt = PENGUINS.copy()
    spoilt.iloc[0, 3] = 5750
    found = auto(spoilt)
    assert found.is_outlier[0]
    assert found.contributions[0].argmax() == 3


@settings(max_examples=8)
@given(
    sizes=st.lists(st.integers(60, 150), min_size=2, max_size=4, unique=True),
    d=st.integers(1, 6),
    seed=st.integers(0, 1000),
)
def test_clusters_are_numbered_from_the_largest(sizes, d, seed):
    rows, labels = blobs(sizes, d, seed)
    numbers = np.argsort(np.argsort(sizes)[::-1])
    assert np.array_equal(auto(rows).cluster, numbers[labels])


def test_a_mild_stray_stays_in_its_cluster_though_one_cell_parts_it_from_another():
    rows, labels = blobs([60, 61], 3, 1)
    found = auto(rows)
    assert found.is_outlier[8] and np.array_equal(found.cluster, 1 - labels)


def test_a_row_between_two_clusters_is_a_stray():
    rows, _ = blobs([200, 150], 3, 0)
    assert auto(rows, points=[[7, 0, 0], [14, 0, 0]]).is_outlier.tolist() == [True, False]


def test_a_tight_cluster_keeps_its_rows_beside_a_skewed_one_that_covers_it():
    rng = np.random.default_rng(0)
    tight = rng.normal([-1, 1.5, 1.5, 1.5, 1.5], 0.1, (200, 5))
    cluster = auto(np.r_[rng.lognormal(size=(600, 5)), tight]).cluster
    assert np.mean(cluster[600:] == 1) >= 0.95 and np.mean(cluster[:600] == 0) >= 0.99


def test_clusters_without_a_valley_are_refitted_to_the_rows_that_they_attract():
    """Two-means cuts half way between the centres, which gives the tight one too many rows."""
    wrong = []
    for rng in map(np.random.default_rng, range(4)):
        rows = np.r_[rng.normal(0, 2, (300, 2)), rng.normal([5, 0], 0.5, (200, 2))]
        wrong.append(np.mean(find_outliers(rows, centers=2).cluster != (np.arange(500) >= 300)))
    assert np.mean(wrong) <= 0.025  # The best possible rule misplaces about 1%.


def test_a_number_fixes_the_count():
    assert len(set(find_outliers(PENGUINS, centers=3).cluster)) == 3
    assert set(find_outliers(PENGUINS).cluster) == {0}


@pytest.mark.parametrize("centers", [0, -1, 1.5, "two", None, True, 500])
def test_an_impossible_count_is_refused(centers):
    with pytest.raises((TypeError, ValueError), match=r"centers|clusters"):
        find_outliers(PENGUINS[:40], centers=centers)


@pytest.mark.parametrize("shape", [(45, 1), (60, 2), (100, 20), (1000, 2)])
@pytest.mark.parametrize("kind", ["normal", "random", "lognormal"])
def test_noise_is_one_cluster(kind, shape):
    assert not auto(getattr(np.random.default_rng(0), kind)(size=shape)).cluster.any()


def test_a_lower_rate_flags_clearly_fewer_counts():
    usual, rare = (auto(COUNTS, false_alarm_rate=r).is_outlier.mean() for r in (0.01, 0.001))
    assert usual <= 0.03
    assert rare <= usual / 4


@pytest.mark.parametrize("centers", [1, "auto"])
def test_the_flags_follow_neither_the_seed_nor_the_order(centers):
    order = np.random.default_rng(1).permutation(len(COUNTS))
    shuffled = find_outliers(COUNTS[order], centers=centers, random_state=5)
    assert np.array_equal(
        find_outliers(COUNTS, centers=centers).is_outlier[order], shuffled.is_outlier
    )


def test_a_training_row_keeps_its_score_through_float32():
    rows = np.random.default_rng(0).normal(size=(40, 30))
    detector = DepthOutlierDetector().fit(rows)
    assert detector.score_samples(rows.astype("f4")) == pytest.approx(
        detector.score_samples(rows)
    )


def test_the_detector_gives_the_flags_and_reasons_of_the_function():
    found, detector = auto(PENGUINS), DepthOutlierDetector(centers="auto").fit(PENGUINS)
    assert np.array_equal(detector.predict(PENGUINS) < 0, found.is_outlier)
    assert detector.contributions(PENGUINS) == pytest.approx(found.contributions)


@pytest.mark.slow
def test_few_clean_rows_of_real_tables_are_flagged(labelled_tables):
    shares = []
    for table in map(np.load, labelled_tables):
        clean = np.random.default_rng(7).permutation(table["X"][table["y"] == 0])[:2000]
        if clean.shape[1] <= 80 and max(len(set(column)) for column in clean.T) > 20:
            shares.append(auto(clean).is_outlier.mean())
    assert np.mean(shares) <= 0.04
    assert max(shares) <= 0.1


def test_a_normal_cluster_keeps_its_rate_beside_a_skewed_one():
    rng = np.random.default_rng(0)
    rows = np.r_[rng.normal(size=(1000, 3)), rng.lognormal(size=(1000, 3)) + 30]
    assert 0.07 < auto(rows, false_alarm_rate=0.1).is_outlier[:1000].mean() < 0.13
