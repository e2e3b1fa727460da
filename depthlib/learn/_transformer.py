"""Depths as features."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import _check_feature_names_in, check_is_fitted

from depthlib._core.columns import Matrix
from depthlib._core.options import Seed, check_random_state
from depthlib._core.scheduler import Scheduler
from depthlib._depths import Depth, check_depth_name, compute_depth
from depthlib._held_out import held_out_depths
from depthlib.learn._validation import fitted_rows, labelled_rows, training_rows
from depthlib.location._scales import RobustScales

SCALED = "scaled-spatial"
ROWS_PER_COLUMN = 10  # in each class, to give it a shape of its own


class DepthTransformer(TransformerMixin, BaseEstimator):
    """Replace each row by its depths in the classes, for any other estimator to learn from.

    Parameters
    ----------
    depth : str or callable, default "auto"
        The name of a depth, or a function of (data, points). It can also be
        "scaled-spatial": the spatial depth once each column is divided by its spread over all
        the training rows, which suits any table. "auto" is that, or "refined-projection" if
        every class has 10 rows a column. Neither depends on the units, or vanishes outside
        a class's hull.
    random_state : int, numpy.random.Generator or None, default 0
        The seed of an approximate depth.
    n_threads : int, optional
        As in `halfspace_depth`.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The labels, in the order of the columns. Without y, all rows are of class 0.
    depth_ : str or callable
        The depth that is used.
    n_features_in_ : int
        The number of columns.
    feature_names_in_ : ndarray of shape (n_features_in_,)
        Their names, if X had any.

    See Also
    --------
    DDAlphaClassifier : A classifier on such depths.

    Notes
    -----
    A row is deeper in a sample that holds it. With many columns that alone gives its label
    away, and the next estimator would learn from noise. So `fit_transform` gives each row its
    depth among the *other* rows of its class, and differs from ``fit(X, y).transform(X)``, as
    in scikit-learn's `TargetEncoder`. In a class of over 500 rows, a depth with no closed
    form for this leaves out a twentieth at a time.

    References
    ----------
    .. [1] Li, J., Cuesta-Albertos, J. A. and Liu, R. Y. (2012). DD-classifier: nonparametric
       classification procedure based on DD-plot. Journal of the American Statistical
       Association 107.

    Examples
    --------
    >>> from depthlib import DepthTransformer
    >>> X, y = [[1], [2], [3], [7], [8], [9]], ["a", "a", "a", "b", "b", "b"]
    >>> transformer = DepthTransformer("mahalanobis").fit(X, y)
    >>> transformer.transform([[5], [9]])
    array([[0.1 , 0.1 ],
           [0.02, 0.5 ]])
    >>> transformer.get_feature_names_out().tolist()
    ['depth_a', 'depth_b']
    """

    def __init__(
        self,
        depth: str | Depth = "auto",
        *,
        random_state: Seed = 0,
        n_threads: int | None = None,
    ) -> None:
        self.depth = depth
        self.random_state = random_state
        self.n_threads = n_threads

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> DepthTransformer:
        """Keep the rows of X, by their labels y."""
        if self.depth != SCALED:
            check_depth_name(self.depth)
        Scheduler(self.n_threads, False, "")  # checks the option
        if y is None:
            rows = training_rows(self, X)
            labels = np.zeros(len(rows), int)
        else:
            rows, labels = labelled_rows(self, X, y)
            check_classification_targets(labels)
        self.classes_, self._codes, sizes = np.unique(
            labels, return_inverse=True, return_counts=True
        )
        self.depth_ = self.depth
        if self.depth == "auto":
            is_large = sizes.min() >= ROWS_PER_COLUMN * rows.shape[1]
            self.depth_ = "refined-projection" if is_large else SCALED
        self._seed = int(check_random_state(self.random_state).integers(2**62))
        self._scales = RobustScales(rows) if self.depth_ == SCALED else None
        self._rows = self._scaled(rows).copy()
        for code in range(len(sizes)):  # a class that the depth refuses should fail here
            self._depths(code, self._rows[:1])
        return self

    def transform(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return the depths of new rows, with a column for each class."""
        rows = self._scaled(fitted_rows(self, X))
        return np.column_stack([self._depths(code, rows) for code in range(len(self.classes_))])

    def fit_transform(self, X: ArrayLike, y: ArrayLike | None = None) -> NDArray[np.float64]:
        """Fit, and return the depths of the rows of X, each held out of its own class."""
        self.fit(X, y)
        depths = np.empty((len(self._rows), len(self.classes_)))
        for code in range(len(self.classes_)):
            own = self._codes == code
            depths[own, code] = self._depths(code, None)
            if not own.all():
                depths[~own, code] = self._depths(code, self._rows[~own])
        return depths

    def get_feature_names_out(self, input_features: ArrayLike | None = None) -> NDArray[Any]:
        """Return "depth_" and the label, for each class."""
        check_is_fitted(self)
        _check_feature_names_in(self, input_features)
        return np.array([f"depth_{label}" for label in self.classes_.tolist()], object)

    def _scaled(self, rows: Matrix) -> Matrix:
        return rows if self._scales is None else self._scales.deviations(rows)

    def _depths(self, code: int, points: Matrix | None) -> Matrix:
        """Return the depths of points in a class, or for None its own held-out ones."""
        depth = "spatial" if self.depth_ == SCALED else self.depth_
        sample = self._rows[self._codes == code]
        options: dict[str, Any] = {"random_state": self._seed, "n_threads": self.n_threads}
        try:
            if points is None:
                return held_out_depths(depth, sample, **options)
            return compute_depth(depth, sample, points, **options)
        except ValueError as error:
            raise ValueError(f"In class {self.classes_.tolist()[code]!r}: {error}") from error
