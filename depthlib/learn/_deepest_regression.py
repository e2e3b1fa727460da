"""The linear fit of greatest regression depth."""

from __future__ import annotations

import math
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, RegressorMixin

from depthlib._checks.inputs import check_data
from depthlib._checks.options import check_seconds
from depthlib._core.columns import rowwise_product
from depthlib._core.scheduler import Scheduler
from depthlib.depths.halfspace._regression.search import deepest_fit
from depthlib.learn._validation import fitted_rows, labelled_rows


class DeepestRegression(RegressorMixin, BaseEstimator):
    r"""The linear fit of greatest regression depth: a median for regression.

    It withstands outliers in the response and in the predictors, in up to about a third of
    many rows. It needs no symmetric errors, and no constant spread. Ties and classes are
    welcome among the predictors; code a class by indicator columns.

    Parameters
    ----------
    time_limit : float, optional
        Seconds, after which the deepest fit so far is taken. Without it the answer is exact,
        and work of over a day is refused. The work grows exponentially with the predictors.
        A search that is cut short starts from least trimmed squares, and may prove little.
    n_threads, progress
        As in `halfspace_depth`.

    Attributes
    ----------
    coef_ : ndarray of shape (d,)
    intercept_ : float
        The fit. A predictor that follows from the others gets the slope 0.
    depth_ : float
        Its `regression_depth`. If the time was too short even for that, it is a proven lower
        bound.
    greatest_depth_ : float
        It is proven that no fit is deeper.
    exact_ : bool
        Whether the two are equal.

    See Also
    --------
    regression_depth : The depth of any fit.

    Notes
    -----
    A fit with the residuals :math:`r_i` has the depth [1]_

    .. math::
        \frac1n \min_{u, v} \#\{i : r_i (u'x_i + v) \ge 0\}.

    A zero residual counts on both sides, so some deepest fit passes through as many rows as it
    has coefficients. Several fits can be deepest, and their mean need not be. This is one of
    them, by a rule that ignores the order of the rows and the number of threads. Where many
    rows share one value of the response, the constant fit through them is often the deepest.
    The search is depthlib's own branch and bound.

    References
    ----------
    .. [1] Rousseeuw, P. J. and Hubert, M. (1999). Regression depth. Journal of the American
       Statistical Association 94, 388-433.

    Examples
    --------
    >>> from depthlib import DeepestRegression
    >>> fit = DeepestRegression().fit([[0], [1], [2], [3], [40]], [1, 3, 5, 7, -50])
    >>> round(fit.intercept_, 9), fit.coef_.round(9), fit.depth_
    (1.0, array([2.]), 0.8)
    """

    def __init__(
        self,
        time_limit: float | None = None,
        *,
        n_threads: int | None = None,
        progress: bool = True,
    ) -> None:
        self.time_limit = time_limit
        self.n_threads = n_threads
        self.progress = progress

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Find the deepest fit of the response y to the predictors X."""
        seconds = math.inf
        if self.time_limit is not None:
            seconds = check_seconds("time_limit", self.time_limit)
        quicker = "Give it a time_limit." if seconds == math.inf else None
        scheduler = Scheduler(self.n_threads, self.progress, "deepest fit", quicker)
        rows, response = labelled_rows(self, X, y)
        table = np.column_stack([rows, check_data(response, "y").values])
        found = deepest_fit(table, seconds, scheduler)
        self.intercept_, self.coef_ = float(found.fit[0]), found.fit[1:]
        self.depth_, self.greatest_depth_ = found.least / len(rows), found.greatest / len(rows)
        self.exact_ = found.least == found.greatest
        return self

    def predict(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return the fitted value of each row."""
        rows = fitted_rows(self, X)
        return np.asarray(rowwise_product(rows, self.coef_[:, None])[:, 0] + self.intercept_)
