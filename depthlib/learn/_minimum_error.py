"""The linear classifier with the fewest training errors."""

from __future__ import annotations

import math
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import nnls
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets

from depthlib._checks.arrays import Matrix
from depthlib._checks.errors import TooCostlyError
from depthlib._checks.options import check_seconds
from depthlib._core.columns import Columns, rowwise_product
from depthlib._core.scheduler import MOST_STEPS, Scheduler
from depthlib._core.standardiser import Standardiser
from depthlib.depths.halfspace._search.jobs import SignedJob, TooMuchWork
from depthlib.learn._validation import fitted_rows, labelled_rows

# The margin is sought with a column of this size for the intercept, which then costs nothing.
FREE_INTERCEPT = 1e3


class MinimumErrorClassifier(ClassifierMixin, BaseEstimator):
    r"""The linear classifier of two classes that makes the fewest training errors.

    Economists know it as the maximum score estimator. No outlier counts for more than one
    error. But fewer training errors need not predict better, so compare it by cross-validation.

    Parameters
    ----------
    time_limit : float, optional
        Seconds, after which the best classifier so far is taken. Without it the answer is
        exact, and work of over a day is refused. The work grows exponentially with the columns.
    progress : bool, default True
        As in `halfspace_depth`.

    Attributes
    ----------
    coef_ : ndarray of shape (1, d)
    intercept_ : ndarray of shape (1,)
        The second class is predicted where ``X @ coef_[0] + intercept_`` is positive. That is
        the distance from the hyperplane, with each column in its median absolute deviations.
    n_errors_ : int
        The training errors of `predict`.
    least_errors_ : int
        It is proven that no linear classifier makes fewer.
    exact_ : bool
        Whether the two are equal.
    classes_ : ndarray of shape (2,)
        The labels.

    See Also
    --------
    densest_hemisphere : The problem that it solves.
    separating_direction : The direction with the largest area under the ROC curve.

    Notes
    -----
    With labels :math:`s_i` of 1 and -1, it maximises the score [1]_

    .. math::
        \#\{i : s_i (w'x_i + b) > 0\}.

    The least number of errors is n times the halfspace depth of the origin among the vectors
    :math:`s_i (1, x_i)` [2]_. Many hyperplanes attain it. This one has the widest margin on the
    rows that it gets right. Another set of rows can be as large, and give another hyperplane.

    References
    ----------
    .. [1] Manski, C. F. (1975). Maximum score estimation of the stochastic utility model of
       choice. Journal of Econometrics 3, 205-228.
    .. [2] Mozharovskyi, P. (2016). Tukey depth: linear programming and applications.
       arXiv:1603.00069.

    Examples
    --------
    >>> from depthlib import MinimumErrorClassifier
    >>> x, y = [[1], [2], [3], [6], [7], [8], [1000]], list("aaabbba")
    >>> fit = MinimumErrorClassifier().fit(x, y)
    >>> fit.n_errors_, fit.predict([[4.4], [4.6]]).tolist()
    (1, ['a', 'b'])
    """

    def __init__(self, time_limit: float | None = None, *, progress: bool = True) -> None:
        self.time_limit = time_limit
        self.progress = progress

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Find the hyperplane for the rows X and their labels y."""
        seconds = math.inf
        if self.time_limit is not None:
            seconds = check_seconds("time_limit", self.time_limit)
        rows, labels = labelled_rows(self, X, y)
        check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        if len(self.classes_) == 1:
            raise ValueError("y has only one class. Give rows of both classes.")
        if len(self.classes_) > 2:
            raise ValueError(
                f"Only binary classification is supported, and y has {len(self.classes_)} "
                "classes. For more, wrap it in scikit-learn's OneVsOneClassifier."
            )
        order = np.lexsort((codes, *rows.T))  # Now their order cannot choose among equal fits.
        rows, signs = rows[order], (2 * codes[order] - 1).astype(np.int8)
        self._standardiser = standardiser = Standardiser(rows)
        design = np.column_stack([np.ones(len(rows)), standardiser.sample])
        found, self.least_errors_ = self._search(design, signs, seconds)
        is_right = signs * (design @ found) > 0
        offsets = standardiser.sample
        widest = _widest_margin(offsets[is_right], signs[is_right])
        # Across a gap as thin as the rounding, only the search's own direction may be right.
        candidates = [
            _centred(w, offsets[is_right], signs[is_right]) for w in (widest, found[1:])
        ]
        errors = [np.sum((_decide(offsets, w) > 0) != (signs > 0)) for w in candidates]
        self._weights, self.n_errors_ = candidates[np.argmin(errors)], int(min(errors))
        self.least_errors_ = min(self.least_errors_, self.n_errors_)
        self.exact_ = self.n_errors_ == self.least_errors_
        self.coef_ = (self._weights[1:] / standardiser.scale)[None]
        self.intercept_ = self._weights[0] - self.coef_ @ standardiser.origin
        standardiser.forget_rows()
        return self

    def decision_function(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return each row's distance from the hyperplane, positive for the second class."""
        rows = fitted_rows(self, X)
        return _decide(self._standardiser.offsets(rows), self._weights)

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """Return the class of each row."""
        is_second = self.decision_function(X) > 0
        return self.classes_[is_second.astype(int)]

    def _search(
        self, design: Matrix, signs: NDArray[np.int8], seconds: float
    ) -> tuple[Matrix, int]:
        """Return the best weights for the design, and a proven least number of errors."""
        columns = Columns.computed(design, np.r_[1e-16, self._standardiser.roundoff])
        quicker = "Give it a time_limit." if seconds == math.inf else None
        job = SignedJob(columns, signs[None], MOST_STEPS, seconds)
        try:
            Scheduler(1, self.progress, "fewest errors", quicker).run(job)
        except TooMuchWork:
            raise TooCostlyError(
                f"The fewest errors among {columns.n} rows in {columns.d - 1} columns need "
                f"over {MOST_STEPS:.0e} steps, about a day on one core. Use fewer columns, or "
                "give a time_limit in seconds for a good classifier with a proven bound."
            ) from None
        return -columns.unit_directions(job.directions)[0], int(job.lower[0])


def _decide(offsets: Matrix, weights: Matrix) -> Matrix:
    return np.asarray(rowwise_product(offsets, weights[1:, None])[:, 0] + weights[0])


def _widest_margin(offsets: Matrix, signs: NDArray[np.int8]) -> Matrix:
    """Return the shortest w with s (w'x + b) >= 1, by Lawson and Hanson's least distance."""
    vectors = signs[:, None] * np.column_stack([offsets, np.full(len(signs), FREE_INTERCEPT)])
    system = np.vstack([vectors.T, np.ones(len(signs))])
    system /= np.abs(system).max(axis=0)
    try:
        shares = nnls(system, np.eye(len(system))[-1])[0]
    except RuntimeError:  # It has not converged.
        return np.zeros(offsets.shape[1])
    return np.asarray(system[:-2] @ shares)


def _centred(normal: Matrix, offsets: Matrix, signs: NDArray[np.int8]) -> Matrix:
    """Return the intercept and the unit normal of the hyperplane between two classes."""
    if not normal.any() or len(set(signs)) < 2:  # All rows then go to one class.
        return np.append(1.0 if signs.sum() > 0 else -1.0, np.zeros(len(normal)))
    normal = normal / np.abs(normal).max()
    normal /= np.linalg.norm(normal)
    heights = rowwise_product(offsets, normal[:, None])[:, 0]
    return np.append(-(heights[signs > 0].min() + heights[signs < 0].max()) / 2, normal)
