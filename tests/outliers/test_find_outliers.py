import numpy as np
import ordinary
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import chi2

from depthlib import DepthOutlierDetector, find_outliers
from depthlib.outliers._scatter import ShrunkScatter

SHAPES = [(20, 1), (20, 5), (20, 100), (60, 2), (60, 30), (100, 100), (300, 10), (1500, 3)]
each_shape = pytest.mark.parametrize(("n", "d"), SHAPES)


def correlated(data):
    places = np.arange(data.shape[1])
    return data @ np.linalg.cholesky(0.8 ** np.abs(places[:, None] - places)).T


def samples(n, d):
    """Yield generators and normal rows, about 2,000 in all."""
    for seed in range(max(2000 // n, 2)):
        rng = np.random.default_rng([n, d, seed])
        yield rng, rng.normal(size=(n, d))


@pytest.mark.slow
@each_shape
def test_normal_rows_old_and_new_are_seldom_flagged(n, d):
    rates = []
    for number, (rng, data) in enumerate(samples(n, d)):
        rows = np.vstack([data, rng.normal(size=(200, d))])
        rows = correlated(rows) if number % 2 else rows
        flags = find_outliers(rows[:n], rows).is_outlier
        rates.append([flags[:n].mean(), flags[n:].mean()])
    assert (np.mean(rates, axis=0) <= [0.02, 0.03]).all()


def with_first(data, column):
    return np.column_stack([column, data[:, 1:]])


CLEAN = {
    "t5": (0.08, lambda rng, x: x / np.sqrt(rng.chisquare(5, (len(x), 1)) / 5)),
    "lognormal": (0.08, lambda rng, x: np.exp(0.5 * x)),
    "zeros": (0.1, lambda rng, x: with_first(x, rng.gamma(3, size=len(x)) * (x[:, 0] > 0))),
    "binary": (0.1, lambda rng, x: with_first(x, x[:, 0] > 0.8)),
}


@pytest.mark.slow
@pytest.mark.parametrize(("n", "d"), [(20, 1), (40, 40), (100, 1), (200, 5)])
@pytest.mark.parametrize("kind", CLEAN)
def test_other_clean_rows_are_flagged_within_limits(kind, n, d):
    most, change = CLEAN[kind]
    rates = [find_outliers(change(*sample)).is_outlier.mean() for sample in samples(n, d)]
    assert np.mean(rates) <= most


@pytest.mark.slow
@each_shape
def test_a_cluster_of_three_rows_in_ten_is_found(n, d):
    found, size = [], int(0.3 * n)
    for number, (rng, data) in enumerate(samples(n, d)):
        direction = rng.normal(size=d)
        data[:size] *= (1, 0.1, 0)[number % 3]
        data[:size] += 4 * np.sqrt(chi2.ppf(0.99, d)) * direction / np.linalg.norm(direction)
        found.append(find_outliers(correlated(data) if number % 2 else data).is_outlier[:size])
    assert np.mean(found) >= 0.95


@pytest.mark.parametrize("rate", [0.002, 0.05, 0.3])
def test_the_rate_is_kept_on_much_normal_data_and_moves_no_score(rate):
    data = correlated(np.random.default_rng(0).normal(size=(30_000, 4)))
    found = find_outliers(data, false_alarm_rate=rate)
    assert found.is_outlier.mean() == pytest.approx(rate, rel=0.5)
    assert np.array_equal(found.score, find_outliers(data).score)


@pytest.mark.parametrize("kind", ordinary.KINDS)
def test_a_planted_cell_is_found_and_named_in_every_kind_of_table(kind):
    data = ordinary.table(kind, 300, 5)
    data[7, 1] += 300 * np.ptp(data[:, 1])
    found = find_outliers(data)
    assert found.is_outlier[7] and found.contributions[7].argmax() == 1
    assert found.contributions.sum(axis=1) == pytest.approx(1)


# These three have odd rows by construction, or need logarithms. Each has its own test below.
SPECIAL = ordinary.clusters, ordinary.total_with_typos, ordinary.skewed


@pytest.mark.parametrize("kind", [kind for kind in ordinary.KINDS if kind not in SPECIAL])
def test_ordinary_tables_have_few_outliers(kind):
    # The rate holds for normal rows. Lognormal amounts with zeros have a far heavier tail.
    most = 0.06 if kind is ordinary.zero_inflated else 0.035
    assert find_outliers(ordinary.table(kind, 300, 5)).is_outlier.mean() <= most


def test_the_far_clusters_are_flagged_and_hardly_any_other_row():
    data = ordinary.table(ordinary.clusters, 300, 5)
    is_far, flags = np.abs(data).max(axis=1) > 10, find_outliers(data).is_outlier
    assert is_far.sum() == 90 and flags[is_far].all() and flags[~is_far].mean() <= 0.03


def test_the_wrong_totals_are_flagged_and_hardly_any_other_row():
    data = ordinary.table(ordinary.total_with_typos, 300, 5)
    error, flags = np.abs(data[:, :4].sum(axis=1) - data[:, 4]), find_outliers(data).is_outlier
    assert flags[error > 1].all() and flags[error < 1e-9].mean() <= 0.03


def test_very_skewed_columns_have_few_outliers_as_logarithms():
    data = ordinary.table(ordinary.skewed, 300, 5)
    assert find_outliers(np.log1p(data)).is_outlier.mean() <= 0.03


def test_a_wrong_total_is_found_though_no_column_is_extreme():
    data = ordinary.table(ordinary.total, 200, 4)
    row = np.abs(data[:, 3] - np.median(data[:, 3])).argmin()
    data[row, 3] += 10
    assert find_outliers(data).score.argmax() == row


def test_two_equal_groups_are_no_outliers():
    data = np.random.default_rng(0).normal(size=(200, 3))
    data[:100] += 50
    assert find_outliers(data).is_outlier.mean() < 0.03


def test_a_constant_column_counts_only_where_a_point_leaves_it():
    data = with_first(np.random.default_rng(0).normal(size=(200, 3)), np.full(200, 0.1))
    found = find_outliers(data, [[0.1, 0, 0], [0.3 - 0.2, 0, 0], [0.2, 0, 0], [0.1, 1e300, 0]])
    assert found.is_outlier.tolist() == [False, False, True, True]
    assert np.isfinite(found.score).all()
    assert not find_outliers(np.ones((9, 2))).score.any()


@pytest.mark.parametrize(
    ("m", "d", "tolerance"), [(400, 3, 5e-3), (40, 8, 0.05), (25, 200, 0.1)]
)
def test_a_held_out_score_is_that_of_a_fit_without_the_row(m, d, tolerance):
    rows, floors = correlated(np.random.default_rng(0).normal(size=(m, d))), np.zeros(d)
    terms = ShrunkScatter(rows, floors, final=True).terms(rows[:9], np.ones(9, bool))
    for i, found in enumerate(terms.sum(axis=1)):
        refitted = ShrunkScatter(np.delete(rows, i, axis=0), floors, final=True)
        expected = refitted.terms(rows[[i]], np.zeros(1, bool)).sum()
        assert found == pytest.approx(expected, rel=tolerance)


def test_with_many_rows_the_score_is_that_of_the_docstring_by_scipy():
    rows = correlated(np.random.default_rng(0).normal(size=(2000, 3)))
    points, covariance = np.array([[1.0, -1, 2], [3, 3, 3]]), np.cov(rows.T)
    centre = rows.mean(axis=0, keepdims=True)
    by_scatter = cdist(points, centre, "mahalanobis", VI=np.linalg.inv(covariance)) ** 2
    by_columns = cdist(points, centre, "seuclidean", V=covariance.diagonal()) ** 2
    terms = ShrunkScatter(rows, np.zeros(3), final=True).terms(points, np.zeros(2, bool))
    w = 3 / np.sum(np.corrcoef(rows.T) ** 2)
    expected = (by_scatter + w * by_columns)[:, 0] / (1 + w)
    assert terms.sum(axis=1) == pytest.approx(expected, rel=1e-3)  # w allows for noise


@pytest.mark.parametrize(("m", "d"), [(12, 10), (25, 200)])
def test_with_few_rows_the_shrunk_scatter_keeps_the_variances_and_predicts_better(m, d):
    """A new row's likelihood judges a scatter, whatever formula gave it."""
    rows = correlated(np.random.default_rng(0).normal(size=(m + 2000, d)))
    scatter, variances = ShrunkScatter(rows[:m], np.zeros(d)), rows[:m].var(axis=0, ddof=1)
    root = scatter.coordinates(scatter.mean + np.eye(d))
    offsets = rows[m:] - scatter.mean

    def loss(precision):
        squares = np.einsum("ij,jk,ik->i", offsets, precision, offsets)
        return d * np.log(squares.mean()) - np.linalg.slogdet(precision)[1]

    unshrunk = np.linalg.inv(np.cov(rows[:m].T) + 1e-9 * np.eye(d))
    assert loss(root @ root.T) < loss(unshrunk)
    assert np.allclose(np.diag(np.linalg.inv(root @ root.T)), variances)


def test_no_score_depends_on_the_other_points_the_threads_or_the_interface():
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(5000, 9)), columns=[*"abcdefghi"])
    found = find_outliers(data, n_threads=3)
    some = find_outliers(data, data.iloc[10:13, ::-1], n_threads=1)
    assert np.array_equal(some.score, found.score[10:13]) and some.cutoff == found.cutoff
    detector = DepthOutlierDetector().fit(data)
    assert np.array_equal(detector.score_samples(data), -found.score)
    assert np.array_equal(detector.predict(data) < 0, found.is_outlier)
    assert (DepthOutlierDetector(contamination=0.2).fit_predict(data) < 0).sum() == 1000


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="at least 3 rows"):
        find_outliers([1, 2])
    with pytest.raises(ValueError, match="false_alarm_rate"):
        find_outliers([1, 2, 3], false_alarm_rate=5)


@pytest.mark.parametrize("n", [100, 1000])
def test_two_strays_in_a_constant_column_do_not_hide_each_other(n):
    data = np.random.default_rng(0).normal(size=(n, 3))
    data[:, 2] = 0
    data[:2, 2] = 1e6, 2e6
    assert find_outliers(data).is_outlier[:2].all()


def test_many_rare_flags_are_no_strays():
    rng = np.random.default_rng(0)
    data = np.column_stack([rng.normal(size=(300, 3)), rng.random((300, 20)) < 0.02])
    assert find_outliers(data).is_outlier.mean() < 0.05


def test_copies_of_measured_rows_change_no_score():
    data = np.random.default_rng(0).normal(size=(15, 5))
    copied = find_outliers(np.repeat(data, 3, axis=0))
    assert copied.score[::3] == pytest.approx(find_outliers(data).score)
