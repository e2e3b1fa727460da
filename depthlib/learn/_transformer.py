"""Depths as features."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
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
from depthlib._held_out import FOLDS, held_out_depths
from depthlib.learn._dd_alpha import SHRUNK, _shrunk_scatters
from depthlib.learn._validation import fitted_rows, labelled_rows, training_rows
from depthlib.location._scales import RobustScales

SCALED = "scaled-spatial"
MOST_SHRUNK_COLUMNS = 200  # each class and fold factorises a matrix of that order


class DepthTransformer(TransformerMixin, BaseEstimator):
    """Replace each row by its depths in the classes, for any other estimator to learn from.

    Parameters
    ----------
    depth : str or callable, default "auto"
        The name of a depth, or a function of (data, points). It can also be "shrunk-spatial",
        as in `DDAlphaClassifier`, or "scaled-spatial": the spatial depth once each column is
        divided by its robust spread. "auto" is the first for up to 200 columns, and else the
        second. Neither depends on the units, vanishes outside a class's hull, or needs more
        rows than columns. With gross outliers, "refined-projection" is safer, but slower.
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
    of over 500 rows if they have no closed form for it.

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
        if self.depth not in (SHRUNK, SCALED):
            check_depth_name(self.depth)
        Scheduler(self.n_threads, False, "")  # checks the option
        if y is None:
            rows = training_rows(self, X)
            labels = np.zeros(len(rows), int)
        else:
            rows, labels = labelled_rows(self, X, y)
            check_classification_targets(labels)
        self.classes_, self._codes = np.unique(labels, return_inverse=True)
        self.depth_ = self.depth
        if self.depth == "auto":
            self.depth_ = SHRUNK if rows.shape[1] <= MOST_SHRUNK_COLUMNS else SCALED
        self._seed = int(check_random_state(self.random_state).integers(2**62))
        self._scales = RobustScales(rows) if self.depth_ in (SHRUNK, SCALED) else None
        self._rows = self._scaled(rows).copy()
        self._depths(self._rows[:1])  # a class that the depth refuses should fail here
        return self

    def transform(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return the depths of new rows, with a column for each class."""
        return self._depths(self._scaled(fitted_rows(self, X)))

    def fit_transform(self, X: ArrayLike, y: ArrayLike | None = None) -> NDArray[np.float64]:
        """Fit, and return the depths of the rows of X, each held out of its own class."""
        self.fit(X, y)
        if self.depth_ in (SHRUNK, SCALED):
            return self._cross_fitted()
        depth, depths = self.depth_, np.empty((len(self._rows), len(self.classes_)))
        for code in range(len(self.classes_)):
            own = self._codes == code
            with self._naming_class(code):
                depths[own, code] = held_out_depths(depth, self._rows[own], **self._options())
                if not own.all():
                    depths[~own, code] = compute_depth(
                        depth, self._rows[own], self._rows[~own], **self._options()
                    )
        return depths

    def get_feature_names_out(self, input_features: ArrayLike | None = None) -> NDArray[Any]:
        """Return ``depth_`` and the label, for each class."""
        check_is_fitted(self)
        _check_feature_names_in(self, input_features)
        return np.array([f"depth_{label}" for label in self.classes_.tolist()], object)

    def _scaled(self, rows: Matrix) -> Matrix:
        return rows if self._scales is None else self._scales.deviations(rows)

    def _options(self) -> dict[str, Any]:
        return {"random_state": self._seed, "n_threads": self.n_threads}

    def _cross_fitted(self) -> Matrix:
        """Return the training rows' depths, each fold's among the other folds.

        Every fold holds rows of every class. So rows of all labels meet samples of the same
        sizes, and with many columns a sample's size alone moves the depths.
        """
        sizes = np.bincount(self._codes)
        if sizes.min() < 3:
            raise ValueError(
                f"In class {self.classes_.tolist()[sizes.argmin()]!r}: It has {sizes.min()} "
                "sample(s), but to hold one out this depth needs 3. Add rows."
            )
        folds = np.argsort(np.argsort(self._codes, kind="stable")) % min(FOLDS, sizes.min())
        depths = np.empty((len(self._rows), len(sizes)))
        for fold in np.unique(folds):
            depths[folds == fold] = self._depths(self._rows[folds == fold], folds != fold)
        return depths

    def _depths(self, points: Matrix, kept: NDArray[np.bool_] | bool = True) -> Matrix:
        """Return the depths of points among the kept training rows of each class."""
        samples = [self._rows[(self._codes == c) & kept] for c in range(len(self.classes_))]
        depth = "spatial" if self.depth_ in (SHRUNK, SCALED) else self.depth_
        scatters = _shrunk_scatters(samples) if self.depth_ == SHRUNK else []
        depths = np.empty((len(points), len(samples)))
        for code, sample in enumerate(samples):
            options = self._options() | ({"scatter": scatters[code]} if scatters else {})
            with self._naming_class(code):
                depths[:, code] = compute_depth(depth, sample, points, **options)
        return depths

    @contextmanager
    def _naming_class(self, code: int) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            raise ValueError(f"In class {self.classes_.tolist()[code]!r}: {error}") from error
