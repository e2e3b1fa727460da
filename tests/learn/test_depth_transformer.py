import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_digits, load_iris, load_wine
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

from depthlib import DepthTransformer, lens_depth

IRIS, SPECIES = load_iris(return_X_y=True)
HELD_OUT = dict.fromkeys(
    [
        "check_transformer_general",
        "check_transformer_data_not_an_array",
    ],
    "fit_transform holds each row out, so it differs from fit and transform",
)


@pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore:Skipping check")
def test_check_estimator():
    results = check_estimator(DepthTransformer(), expected_failed_checks=HELD_OUT)
    for result in results:
        assert result["status"] != "failed"
        if result["status"] == "xfail":
            assert "fit_transform and transform outcomes" in str(result["exception"])


def test_only_fit_transform_holds_a_row_out():
    X, y = IRIS[::5], SPECIES[::5]
    transformer = DepthTransformer("lens")
    expected = [
        [lens_depth(X[(y == label) & (np.arange(30) != i)], X[i])[0] for label in range(3)]
        for i in range(30)
    ]
    assert transformer.fit_transform(X, y) == pytest.approx(np.array(expected))
    assert np.array_equal(transformer.transform(X)[:, 1], lens_depth(X[y == 1], X))
    assert np.array_equal(transformer.fit(X).transform(IRIS)[:, 0], lens_depth(X, IRIS))


@pytest.mark.parametrize(("n", "d"), [(25, 18), (60, 5), (20, 400)])
def test_pure_noise_does_not_give_its_labels_away(n, d):
    X, y = np.random.default_rng(0).normal(size=(2 * n, d)), np.arange(2 * n) % 2
    depths = DepthTransformer().fit_transform(X, y)
    assert np.mean(depths.argmax(axis=1) == y) < 0.5 + 3 * np.sqrt(0.25 / len(X))
    assert len(np.unique(depths)) == depths.size


@pytest.mark.slow
@pytest.mark.parametrize("d", [150, 400])
def test_the_size_of_a_small_class_does_not_give_its_labels_away(d):
    y, rng = np.arange(40) < 7, np.random.default_rng(0)
    areas = []
    for _ in range(10):
        depths = DepthTransformer().fit_transform(rng.normal(size=(40, d)), y)
        areas.append(roc_auc_score(y, depths[:, 1] - depths[:, 0]))
    assert np.mean(areas) == pytest.approx(0.5, abs=0.15)


@pytest.mark.parametrize("load", [load_iris, load_wine, load_digits])
def test_the_default_in_a_pipeline_rivals_linear_discriminants(load):
    X, y = load(return_X_y=True)
    pipeline = make_pipeline(DepthTransformer(), StandardScaler(), LogisticRegression())
    ours, linear = (
        cross_val_score(model, X[y < 4], y[y < 4], cv=3, error_score="raise").mean()
        for model in (pipeline, LinearDiscriminantAnalysis())
    )
    assert ours > linear - 0.05


def test_frames_keep_their_index_and_name_the_classes():
    X = pd.DataFrame(IRIS, columns=[*"abcd"], index=np.arange(150) + 7)
    transformer = DepthTransformer("spatial").set_output(transform="pandas")
    depths = transformer.fit_transform(X, np.array(["x", "y", "z"])[SPECIES])
    assert [*depths] == ["depth_x", "depth_y", "depth_z"] and depths.index.equals(X.index)


@pytest.mark.parametrize(("depth", "n"), [("auto", 101), ("oja", 103), ("halfspace", 103)])
def test_a_class_that_is_too_small_is_named(depth, n):
    with pytest.raises(ValueError, match="In class 2"):
        DepthTransformer(depth).fit_transform(IRIS[:n], SPECIES[:n])
