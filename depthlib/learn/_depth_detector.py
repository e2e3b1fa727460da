"""`find_outliers` as a scikit-learn estimator."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, OutlierMixin

from depthlib._core.options import Seed, check_flag, check_number, check_seed
from depthlib._core.scheduler import Scheduler
from depthlib.learn._validation import fitted_rows, training_rows
from depthlib.outliers._model import Judgement, OutlierModel, check_centers, check_rate


class DepthOutlierDetector(OutlierMixin, BaseEstimator):
    """Flag the points that `find_outliers` would.

    Parameters
    ----------
    contamination : "auto" or float, default "auto"
        "auto" takes the cutoff of `find_outliers`. A number in (0, 0.5] is the share of the
        training data to flag; rows that tie with that cutoff are not flagged.
    false_alarm_rate : float, default 0.01
        For "auto", the share of normal data to flag. It assumes independent rows.
    centers, allow_nan, random_state, n_threads
        As in `find_outliers`.

    Attributes
    ----------
    offset_ : float
        Minus the cutoff.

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
        random_state: Seed = 0,
        n_threads: int | None = None,
    ) -> None:
        self.contamination = contamination
        self.false_alarm_rate = false_alarm_rate
        self.centers = centers
        self.allow_nan = allow_nan
        self.random_state = random_state
        self.n_threads = n_threads

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        """Find the clean rows of X. `y` is ignored."""
        if self.contamination != "auto":
            check_number("contamination, unless 'auto',", self.contamination, above=0, most=0.5)
        rate, count = check_rate(self.false_alarm_rate), check_centers(self.centers)
        check_seed(self.random_state)
        rows = training_rows(self, X, check_flag("allow_nan", self.allow_nan))
        self._model = OutlierModel(rows.copy(), count, self._scheduler())
        self.offset_ = -self._model.cutoff(rate)
        if self.contamination != "auto":
            edge = np.nanquantile(-self._model.of_rows.scores(), float(self.contamination))
            self.offset_ = float(edge) * (1 + 1e-9)
        return self

    def score_samples(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return minus the scores of `find_outliers`."""
        return -self._judge(X).scores()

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
        return self._judge(X).contributions()

    def decision_function(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return the cutoff minus the scores, which is negative for outliers."""
        return self.score_samples(X) - self.offset_

    def predict(self, X: ArrayLike) -> NDArray[np.int64]:
        """Return -1 for each outlier, and 1 for the others."""
        return np.where(self.decision_function(X) < 0, -1, 1)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = bool(self.allow_nan)
        return tags

    def _judge(self, X: ArrayLike) -> Judgement:
        rows = fitted_rows(self, X, self.allow_nan)
        return self._model.judge(rows, self._scheduler())

    def _scheduler(self) -> Scheduler:
        return Scheduler(self.n_threads, True, "outliers", "Pass fewer columns.")
