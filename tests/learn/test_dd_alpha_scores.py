"""The DD-alpha classifier's scores, and its classifier for outsiders."""

import numpy as np
import pytest
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import LogisticRegression, RidgeClassifier
from sklearn.model_selection import cross_val_score

from depthlib import DDAlphaClassifier

CODES = np.repeat([0, 1, 2], 60)
DATA = np.random.default_rng(0).normal(size=(180, 2)) + 1.5 * CODES[:, None]
NAMES = np.array(["c", "a", "b"])[CODES]


def test_outsiders_are_fitted_on_the_labels():
    constant = DummyClassifier(strategy="constant", constant=1)
    assert DDAlphaClassifier(outsiders=constant).fit(DATA, CODES + 1).predict([[99, -99]]) == 1
    weighted = LogisticRegression(class_weight={"a": 5, "b": 1, "c": 1})
    assert DDAlphaClassifier(outsiders=weighted).fit(DATA, NAMES).predict([[99, 99]]) == "b"


@pytest.mark.parametrize("outsiders", ["lda", "knn", RidgeClassifier()])
@pytest.mark.parametrize("depth", ["halfspace", "mahalanobis"])
@pytest.mark.parametrize("n", [120, 180])
def test_the_scores_agree_with_the_predictions(n, depth, outsiders):
    fit = DDAlphaClassifier(depth, outsiders=outsiders).fit(DATA[:n], NAMES[:n])
    points = np.random.default_rng(1).uniform(-4, 7, (500, 2))
    scores = fit.decision_function(points)
    codes = scores.argmax(axis=1) if n == 180 else (scores > 0).astype(int)
    assert (fit.classes_[codes] == fit.predict(points)).all()


@pytest.mark.parametrize("depth", ["halfspace", "zonoid", "affine-spatial"])
def test_the_roc_area_is_near_that_of_the_best_rule(depth):
    ours, best = (
        cross_val_score(model, DATA[:120], NAMES[:120], scoring="roc_auc").mean()
        for model in (DDAlphaClassifier(depth), LogisticRegression())
    )
    assert ours > best - 0.05
