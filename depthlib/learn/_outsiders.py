"""The classifier for points whose depth is zero in every class."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, clone, is_classifier
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.dummy import DummyClassifier
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from depthlib._checks.arrays import Matrix
from depthlib._core.standardiser import Standardiser


class Outsiders:
    """The option `outsiders`, fitted to the user's own labels."""

    def __init__(self, choice: Any, rows: Matrix, labels: NDArray[Any]) -> None:
        self._classes, sizes = np.unique(labels, return_counts=True)
        self._columns = np.ones(rows.shape[1], bool)
        if isinstance(choice, str) and choice in ("lda", "knn"):
            # Both would scale a column of mere rounding up to the size of the others.
            self._columns = ~Standardiser(rows).constant_columns()
            if not self._columns.any():
                model = DummyClassifier()
            elif choice == "lda" and any(
                not Standardiser(rows[labels == name]).constant_columns().all()
                for name in self._classes
            ):
                model = LinearDiscriminantAnalysis()
            else:
                neighbours = KNeighborsClassifier(min(5, int(sizes.min())))
                model = make_pipeline(StandardScaler(), neighbours)
        elif isinstance(choice, BaseEstimator) and is_classifier(choice):
            model = clone(choice)
        else:
            raise ValueError(
                f"outsiders must be 'lda', 'knn' or a classifier, but is {choice!r}."
            )
        self._model = model.fit(rows[:, self._columns], labels)

    def scores(self, rows: Matrix) -> Matrix:
        """Return a score from 0 to 1 for each row and class; the largest is the prediction."""
        rows = rows[:, self._columns]
        chosen: Matrix = 1.0 * (self._model.predict(rows)[:, None] == self._classes)
        if not _gives_probabilities(self._model):
            return chosen
        shares = np.asarray(self._model.predict_proba(rows), float)
        # Some classifiers do not predict their likeliest class, or have two.
        agree = ((shares == shares.max(axis=1, keepdims=True)) == chosen).all(axis=1)
        return np.where(agree[:, None], shares, (shares + 2 * chosen) / 3)


def _gives_probabilities(classifier: Any) -> bool:
    """Ask as scikit-learn does: a classifier that cannot give them hides the method."""
    return hasattr(classifier, "predict_proba")
