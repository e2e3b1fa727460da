import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_breast_cancer, load_digits, load_iris, load_wine
from sklearn.dummy import DummyClassifier
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

from depthlib import (
    BagOutlierDetector,
    DDAlphaClassifier,
    DepthOutlierDetector,
    DepthPCA,
    RobPCA,
    bagdistance,
    halfspace_depth,
    halfspace_region,
    zonoid_depth,
)
from depthlib.fitted._table import POINT_DEPTHS
from depthlib.learn._alpha import alpha_procedure, best_lines, monomials
from depthlib.plot import dd_plot

IRIS, SPECIES = load_iris(return_X_y=True)
NAMES = np.array(["setosa", "versicolor", "virginica"])[SPECIES]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore:Skipping check")
@pytest.mark.parametrize(
    "kind", [BagOutlierDetector, DepthOutlierDetector, DDAlphaClassifier, DepthPCA, RobPCA]
)
def test_check_estimator(kind):
    assert "failed" not in {result["status"] for result in check_estimator(kind())}


@pytest.mark.parametrize("kind", [DepthPCA, RobPCA])
def test_grid_search_over_a_pipeline_and_pickling(kind):
    pipeline = make_pipeline(kind(), DDAlphaClassifier())
    grid = {f"{kind.__name__.lower()}__n_components": [2, 3]}
    search = GridSearchCV(pipeline, grid, cv=2, error_score="raise").fit(IRIS, NAMES)
    assert search.best_score_ > 0.9
    assert np.array_equal(
        pickle.loads(pickle.dumps(search)).predict(IRIS), search.predict(IRIS)
    )


def test_the_detector_follows_bagdistance():
    data = np.random.default_rng(0).standard_t(2, size=(200, 2))
    detector, result = BagOutlierDetector(contamination="auto").fit(data), bagdistance(data)
    assert np.array_equal(detector.predict(data) == -1, result.is_outlier)
    assert np.array_equal(detector.score_samples(data), -result.bagdistance)
    assert np.sum(BagOutlierDetector(contamination=0.05).fit_predict(data) == -1) == 10


def test_depth_pca_follows_the_paper():
    data = IRIS[:, :3] + np.random.default_rng(1).normal(0, 0.01, (150, 3))
    depths = halfspace_depth(data)
    offsets = data - depths @ data / depths.sum()
    signed = offsets * ((0.5 - depths) / np.linalg.norm(offsets, axis=1))[:, None]
    fit = DepthPCA().fit(data)
    assert np.abs(fit.components_) == pytest.approx(np.abs(np.linalg.svd(signed)[2]))
    assert fit.inverse_transform(fit.transform(data)) == pytest.approx(data)


@pytest.mark.parametrize("kind", [DepthPCA, RobPCA])
@pytest.mark.parametrize(("n", "d"), [(300, 4), (60, 200)])
def test_the_components_withstand_outliers(kind, n, d):
    data = np.random.default_rng(2).normal(size=(n, d)) * np.r_[10, 5, [0.1] * (d - 2)]
    data[: n // 20, -1] = 1e4 if kind is RobPCA else 100
    fit = kind(2).fit(data)
    assert np.linalg.norm(fit.components_[:, :2], axis=1).min() > 0.95
    if kind is RobPCA:
        assert np.sqrt(fit.explained_variance_) == pytest.approx([10, 5], rel=3 / np.sqrt(n))
        far = fit.orthogonal_distances(data) > fit.orthogonal_cutoff_
        assert far[: n // 20].all() and far[n // 20 :].mean() < 0.1
        assert np.mean(fit.score_distances(data) > fit.score_cutoff_) < 0.1
        assert RobPCA().fit(data).n_components_ == 2


@pytest.mark.parametrize("seed", range(20))
def test_the_best_line_never_cuts_equal_angles(seed):
    rng = np.random.default_rng(seed)
    x, y = rng.integers(-3, 4, (2, 1, 30)) / 7
    signs, angles = rng.choice([-1.0, 1], 30), np.linspace(0, 2 * np.pi, 2000) + 1e-4
    errors, (normal,) = best_lines(x, y, signs)
    scores = np.cos(angles)[:, None] * x + np.sin(angles)[:, None] * y
    assert errors[0] == (scores * signs <= 0).sum(axis=1).min()
    assert errors[0] == ((normal[0] * x + normal[1] * y) * signs <= 0).sum()


def test_the_alpha_procedure_finds_a_curve():
    depths = np.random.default_rng(3).random((300, 2))
    signs, features = np.sign(depths[:, 1] - 2 * depths[:, 0] ** 2), monomials(depths, 2)
    assert np.array_equal(np.sign(alpha_procedure(features, signs) @ features), signs)


@pytest.mark.parametrize("depth", [*POINT_DEPTHS, "modified-band", zonoid_depth])
def test_every_depth_classifies_iris(depth):
    classifier = DDAlphaClassifier(depth).fit(IRIS[50::2, 2:], NAMES[50::2])
    assert classifier.score(IRIS[51::2, 2:], NAMES[51::2]) > 0.85 and classifier.depth_ == depth


@pytest.mark.parametrize("load", [load_wine, load_breast_cancer, load_digits])
def test_the_default_works_on_ordinary_tables(load):
    X, y = load(return_X_y=True)
    assert cross_val_score(DDAlphaClassifier(), X[y < 4], y[y < 4], cv=3).mean() > 0.9


def test_outsiders_go_to_their_own_classifier():
    points = [IRIS[0], [5, 3, 1.5, -3]]
    always_last = DummyClassifier(strategy="constant", constant=2)
    for outsiders, expected in [("lda", 0), ("knn", 0), (always_last, 2)]:
        classifier = DDAlphaClassifier("halfspace", outsiders=outsiders).fit(IRIS, SPECIES)
        assert classifier.is_outsider(points).tolist() == [False, True]
        assert classifier.predict(points).tolist() == [0, expected]


@pytest.mark.parametrize("depth", ["halfspace", "mahalanobis"])
def test_a_class_that_is_too_small_is_named(depth):
    with pytest.raises(ValueError, match="Class 'virginica' has 3"):
        DDAlphaClassifier(depth).fit(IRIS[:103], NAMES[:103])


def test_the_dd_plot_shows_the_depths_and_a_curve():
    classifier = DDAlphaClassifier().fit(IRIS, NAMES)
    first, _, curve = dd_plot(classifier, classes=["virginica", "versicolor"]).collections
    assert np.array_equal(first.get_offsets(), classifier.depths(IRIS[100:])[:, [2, 1]])
    on_curve, pair = curve.get_paths()[0].vertices, ["virginica", "versicolor"]
    assert classifier.polynomial(on_curve, pair) == pytest.approx(0, abs=1e-4)
    assert np.mean(classifier.polynomial(first.get_offsets(), pair) > 0) > 0.9


def test_depth_pca_names_the_centre_that_withstands_a_gross_outlier():
    data = np.random.default_rng(0).normal(size=(100, 3)) * [5, 2, 1]
    data[0, 2] = 9999
    with pytest.warns(RuntimeWarning, match="spatial-median"):
        DepthPCA().fit(data)
    assert np.diag(DepthPCA(center="spatial-median").fit(data).components_).min() > 0.97


@pytest.mark.parametrize("as_table", [np.asarray, pd.DataFrame])
def test_a_float32_point_does_not_depend_on_its_batch(as_table):
    decimals = np.random.default_rng(0).normal(5, 0.5, size=(60, 2)).round(1)
    data = as_table(decimals.astype(np.float32))
    batch = as_table(np.vstack([decimals, [np.pi, np.e]]).astype(np.float32))
    depths = halfspace_depth(decimals)
    for depth in np.unique(depths):
        inside = halfspace_region(data, depth).contains(batch)
        assert np.array_equal(inside[:-1], depths >= depth)
    classifier = DDAlphaClassifier("halfspace").fit(data, np.arange(60) % 2)
    expected = halfspace_depth(decimals[::2], decimals)
    assert np.array_equal(classifier.depths(batch)[:-1, 0], expected)


def test_the_detector_warns_of_a_bag_that_holds_every_row():
    with pytest.warns(RuntimeWarning, match="holds them all"):
        BagOutlierDetector().fit(np.random.default_rng(0).normal(size=(12, 3)))


def test_a_dd_plot_refuses_labels_without_points():
    X, y = load_iris(return_X_y=True)
    with pytest.raises(ValueError, match="Pass X too"):
        dd_plot(DDAlphaClassifier().fit(X, y), y=y)
