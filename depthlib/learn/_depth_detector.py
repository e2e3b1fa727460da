"""`find_outliers` as a scikit-learn estimator."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, OutlierMixin

from depthlib._checks.options import Seed, check_flag, check_number, check_seed
from depthlib._core.scheduler import Scheduler
from depthlib.fitted import _auto
from depthlib.fitted._depth import Depth, DepthLike, as_depth, settled
from depthlib.inference._conformal import rank_pvalues
from depthlib.learn._depth_option import DepthOptionMixin
from depthlib.learn._trusted import TrustedRows
from depthlib.learn._validation import fitted_rows, training_rows
from depthlib.outliers._model import OutlierModel, check_centers, check_rate


class DepthOutlierDetector(DepthOptionMixin, OutlierMixin, BaseEstimator):
    """Flag the points that `find_outliers` would, or those that are shallow among trusted rows.

    Parameters
    ----------
    contamination : "auto" or float, default "auto"
        "auto" takes the cutoff of `find_outliers`. A number in (0, 0.5] is the share of the
        training data to flag; rows that tie with that cutoff are not flagged.
    false_alarm_rate : float, default 0.01
        For "auto", the share of usual rows to flag. It assumes exchangeable rows, which those
        of a time series are not. Without a `depth` it also assumes about normal ones.
    depth : str, callable or Depth, optional
        By default the training rows may hold outliers, and the method is `find_outliers`.
        With a depth they are all trusted, a point's score is its depth among them, and the
        rate holds for any distribution. "auto" is "neighborhood".
    centers, allow_nan, random_state, n_threads
        As in `find_outliers`.

    Attributes
    ----------
    offset_ : float
        A point is flagged if `score_samples` is below it.
    depth_ : Depth or None
        The depth that was fitted.

    See Also
    --------
    find_outliers : The same as a function.

    Notes
    -----
    The score joins a point's largest z-score over all projections, as in the outlyingness
    of [1]_, with those of its columns. Both are measured against the clean rows.
    The method is depthlib's own, and `find_outliers` has its formula.

    A training row is scored without itself, so its score is like that of a new row. One
    detector thus serves for both outliers and novelties. A row that has no value gets the score
    NaN, and is not flagged.

    With a `depth`, the cutoff is a quantile of the training rows' held-out depths, and a point
    is flagged just if its p-value is at most the rate. That takes at least 99 rows for 1%. The
    rate is a mean over training sets; `reference_region` can state one with a confidence.
    Training rows that are plainly copies, as after a join, count once.

    References
    ----------
    .. [1] Donoho, D. L. and Gasko, M. (1992). Breakdown properties of location estimates based
       on halfspace depth and projected outlyingness. The Annals of Statistics 20, 1803-1827.

    Examples
    --------
    >>> import numpy as np
    >>> from depthlib import DepthOutlierDetector
    >>> data = np.random.default_rng(0).normal(size=(200, 10))
    >>> DepthOutlierDetector().fit(data).predict([[0.5] * 10, [3] * 10])
    array([ 1, -1])
    """

    def __init__(
        self,
        *,
        contamination: float | str = "auto",
        false_alarm_rate: float = 0.01,
        centers: int | str = 1,
        allow_nan: bool = False,
        depth: DepthLike | None = None,
        random_state: Seed = 0,
        n_threads: int | None = None,
    ) -> None:
        self.contamination = contamination
        self.false_alarm_rate = false_alarm_rate
        self.centers = centers
        self.allow_nan = allow_nan
        self.depth = depth
        self.random_state = random_state
        self.n_threads = n_threads

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        """Learn what the usual rows of X are like. `y` is ignored."""
        if self.contamination != "auto":
            check_number("contamination, unless 'auto',", self.contamination, above=0, most=0.5)
        rate, count = check_rate(self.false_alarm_rate), check_centers(self.centers)
        check_seed(self.random_state)
        rows = training_rows(self, X, check_flag("allow_nan", self.allow_nan))
        self._model: OutlierModel | TrustedRows
        if self.depth is None:
            self._model, self.depth_ = (
                OutlierModel(rows.copy(), count, rate, self._scheduler()),
                None,
            )
            scores = -self._model.of_rows.scores()
        else:
            self._model = TrustedRows(self._chosen_depth(count), rows)
            scores, self.depth_ = self._model.held_out, self._model.fit.depth
        self._ascending = np.sort(scores[~np.isnan(scores)])
        if self.contamination != "auto":
            edge = float(np.quantile(self._ascending, float(self.contamination)))
            self.offset_ = edge - 1e-9 * abs(edge)
        elif isinstance(self._model, TrustedRows):
            self.offset_ = self._model.cutoff(rate)
        else:
            self.offset_ = -self._model.cutoff
            self._model.warn_of_shape(rows)
        return self

    def score_samples(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return minus the scores of `find_outliers`, or with a `depth` the depths."""
        rows = fitted_rows(self, X, self.allow_nan)
        if isinstance(self._model, TrustedRows):
            return self._model.depths(rows)
        return -self._model.judge(rows, self._scheduler()).scores()

    def pvalues(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return about the share of the training rows that are as unusual as each point.

        Parameters
        ----------
        X : array-like of shape (m, d)
            Points with the columns of the training data.

        Returns
        -------
        ndarray of shape (m,)
            With n training rows, (1 + the number whose held-out score is no higher) / (n + 1).
            Without a `depth`, outliers among them count too, and the flags do not follow it.
        """
        scores = self.score_samples(X)
        return np.where(np.isnan(scores), np.nan, rank_pvalues(self._ascending, scores))

    def contributions(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return each column's share of the squared scores, which says why a row is flagged.

        Parameters
        ----------
        X : array-like of shape (m, d)
            Points with the columns of the training data.

        Returns
        -------
        ndarray of shape (m, d)
            The shares of a row add up to 1. The largest names the column to look at first.
        """
        rows = fitted_rows(self, X, self.allow_nan)
        if isinstance(self._model, TrustedRows):
            raise ValueError(
                "A depth is no sum over the columns. For reasons, leave out depth."
            )
        return self._model.judge(rows, self._scheduler()).contributions()

    def decision_function(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return `score_samples` minus `offset_`, which is negative for outliers."""
        return self.score_samples(X) - self.offset_

    def predict(self, X: ArrayLike) -> NDArray[np.int64]:
        """Return -1 for each outlier, and 1 for the others."""
        return np.where(self.decision_function(X) < 0, -1, 1)

    def fit_predict(self, X: ArrayLike, y: Any = None, **kwargs: Any) -> NDArray[np.int64]:
        """Fit to X, and judge each of its rows without itself. `y` is ignored."""
        return self.fit(X, **kwargs).predict(X)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = bool(self.allow_nan)
        return tags

    def _chosen_depth(self, count: int | None) -> Depth:
        if count != 1 or self.allow_nan:
            raise ValueError(
                "centers and allow_nan belong to the default method. Leave them out, or leave "
                "out depth. The neighborhood depth follows clusters by itself."
            )
        depth = as_depth(self.depth, random_state=self.random_state, n_threads=self.n_threads)
        return settled(depth, _auto.for_new_rows)

    def _scheduler(self) -> Scheduler:
        return Scheduler(self.n_threads, True, "outliers", "Pass fewer columns.")
