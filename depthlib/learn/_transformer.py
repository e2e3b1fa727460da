"""Depths as features."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import _check_feature_names_in, check_is_fitted

from depthlib._checks.options import Seed, draw_seed
from depthlib.fitted import _auto
from depthlib.fitted._depth import DepthLike, as_depth, for_the_record, method_of, settled
from depthlib.fitted._folds import FOLDS
from depthlib.fitted._groups import GroupFits
from depthlib.learn._depth_option import DepthOptionMixin
from depthlib.learn._validation import class_names, fitted_rows, labelled_rows, training_rows


class DepthTransformer(DepthOptionMixin, TransformerMixin, BaseEstimator):
    """Replace each row by its depths in the classes, for any other estimator to learn from.

    Parameters
    ----------
    depth : str, callable or Depth, default "auto"
        The name of a depth, a function of (data, points), or a `Depth`. "auto" is
        "shrunk-spatial" for up to 200 columns, as in `DDAlphaClassifier`. With more it is
        "scaled-spatial": the spatial depth once each column is divided by its robust spread.
        Neither depends on the units, vanishes outside a class's hull, or needs more rows than
        columns. With gross outliers, "refined-projection" is safer, but slower.
    random_state : int, numpy.random.Generator or None, default 0
        The seed of an approximate depth.
    n_threads : int, optional
        As in `halfspace_depth`.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The labels, in the order of the columns. Without y, all rows are of class 0.
    depth_ : str, callable or Depth
        The depth that is used, never "auto". With the same `random_state` it gives this fit.
    n_features_in_ : int
        The number of columns.
    feature_names_in_ : ndarray of shape (d,)
        Their names, if X had any.

    See Also
    --------
    DDAlphaClassifier : A classifier on such depths.

    Notes
    -----
    The columns are the axes of the DD-plot [1]_, in which simple rules part the classes.

    A row is deeper in a sample that holds it. With many columns that alone gives its label
    away, and the next estimator would learn from noise. So `fit_transform` gives each row its
    depth among the *other* rows of its class, and differs from ``fit(X, y).transform(X)``, as
    in scikit-learn's `TargetEncoder`. The two depths of "auto" leave out a fold of every class
    at a time, in up to 20 folds. Other depths leave out single rows, or a twentieth of a class
    of over 50 rows if they have no closed form for it.

    References
    ----------
    .. [1] Li, J., Cuesta-Albertos, J. A. and Liu, R. Y. (2012). DD-classifier: nonparametric
       classification procedure based on DD-plot. Journal of the American Statistical
       Association 107, 737-753.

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
        depth: DepthLike = "auto",
        *,
        random_state: Seed = 0,
        n_threads: int | None = None,
    ) -> None:
        self.depth = depth
        self.random_state = random_state
        self.n_threads = n_threads

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> DepthTransformer:
        """Fit the depth to the rows of X, class by class of their labels y."""
        depth = as_depth(self.depth)
        if y is None:
            rows = training_rows(self, X)
            labels = np.zeros(len(rows), int)
        else:
            rows, labels = labelled_rows(self, X, y)
            check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        self._smallest_class = int(np.bincount(codes).min())
        depth = settled(depth, lambda: _auto.for_features(rows.shape[1]))
        self.depth_ = for_the_record(self.depth, depth)
        seed = draw_seed(self.random_state)
        depth = as_depth(depth, random_state=seed, n_threads=self.n_threads)
        scales = method_of(depth).scales_for_features(rows)
        self._fits = GroupFits(depth, rows, codes, class_names(self.classes_), scales)
        self._fits.score(rows[:1])  # A depth that refuses only when it scores should fail now.
        return self

    def transform(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return the depths of new rows, with a column for each class."""
        rows = fitted_rows(self, X)
        return self._fits.score(rows)

    def fit_transform(self, X: ArrayLike, y: ArrayLike | None = None) -> NDArray[np.float64]:
        """Fit, and return the depths of the rows of X, each held out of its own class."""
        self.fit(X, y)
        if not self._fits.is_pooled:
            return self._fits.held_out()
        # With many columns a sample's size alone moves the depths. So every fold must hold rows
        # of every class, and then the rows of all labels meet samples of the same sizes.
        return self._fits.held_out(min(FOLDS, self._smallest_class))

    def get_feature_names_out(self, input_features: ArrayLike | None = None) -> NDArray[Any]:
        """Return ``depth_`` and the label, for each class."""
        check_is_fitted(self)
        _check_feature_names_in(self, input_features)
        return np.array([f"depth_{label}" for label in self.classes_.tolist()], object)
