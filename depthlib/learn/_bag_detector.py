"""Outlier detection by bagdistance."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, OutlierMixin

from depthlib._checks.options import Seed, check_number
from depthlib._core.scheduler import Scheduler
from depthlib.bag._distance import QUICKER, fit_bag
from depthlib.learn._validation import fitted_rows, training_rows

# This stands for an infinite distance, which scikit-learn's metrics refuse.
FAR = 1e30
# Rows on one face of the bag differ by this share, through rounding.
TIED_DISTANCES = 1e-8


class BagOutlierDetector(OutlierMixin, BaseEstimator):
    r"""Flag the points with a large bagdistance.

    Parameters
    ----------
    contamination : float or "auto", default 0.1
        The share of the training data to flag, in (0, 0.5], as in scikit-learn's
        `EllipticEnvelope`. "auto" takes the cutoff of `bagdistance`, which flags about 8%
        of normal data on a line, 0.2% in the plane, and hardly any beyond. That cutoff
        serves too if the rows at an infinite distance alone exceed the share. Rows that tie
        with the cutoff are not flagged.
    approx, directions, n_directions, random_state, n_threads
        As in `bagdistance`.

    Attributes
    ----------
    center_ : ndarray of shape (d,)
        The Tukey median, or the deep point that stands in for it.
    offset_ : float
        Minus the cutoff.
    exact_ : bool
        Whether the bag and the centre are exact.

    See Also
    --------
    bagdistance : The same as a function.
    DepthOutlierDetector : For any number of columns.

    Notes
    -----
    `fit` finds the Tukey median :math:`\theta` and the bag, the smallest Tukey region that
    holds half the rows. The score of a point :math:`z` is minus its bagdistance [1]_,
    :math:`\|z - \theta\| / \|c(z) - \theta\|`, where :math:`c(z)` is the bag's edge in its
    direction. It is for up to three columns: beyond, most new rows lie outside the hull of the
    old ones, and it flags them.

    References
    ----------
    .. [1] Hubert, M., Rousseeuw, P. J. and Segaert, P. (2015). Multivariate functional outlier
       detection. Statistical Methods & Applications 24, 177-202.

    Examples
    --------
    >>> from depthlib import BagOutlierDetector
    >>> square = [[0, 0], [0, 2], [2, 0], [2, 2]]
    >>> BagOutlierDetector(contamination="auto").fit(square).predict([[1, 2], [9, 1]])
    array([ 1, -1])
    """

    def __init__(
        self,
        *,
        contamination: float | str = 0.1,
        approx: bool | None = None,
        directions: str = "affine",
        n_directions: int | str | None = None,
        random_state: Seed = 0,
        n_threads: int | None = None,
    ) -> None:
        self.contamination = contamination
        self.approx = approx
        self.directions = directions
        self.n_directions = n_directions
        self.random_state = random_state
        self.n_threads = n_threads

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        """Find the bag of X. `y` is ignored."""
        if self.contamination != "auto":
            check_number("contamination, unless 'auto',", self.contamination, above=0, most=0.5)
        rows, scheduler = training_rows(self, X), self._scheduler()
        with scheduler.rounds():
            self._bag = fit_bag(
                rows,
                self.approx,
                self.directions,
                self.n_directions,
                self.random_state,
                scheduler,
            )
        self.center_ = self._bag.span.locations(self._bag.centre[None])[0]
        self.exact_ = self._bag.metric is None
        self.offset_ = -self._bag.cutoff
        if self.contamination != "auto":
            scores, share = self._scores(rows), float(self.contamination)
            if np.quantile(scores, share, method="lower") > -FAR:
                self.offset_ = float(np.quantile(scores, share)) * (1 + TIED_DISTANCES)
        return self

    def score_samples(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return minus the bagdistances, with -1e30 for an infinite one."""
        return self._scores(fitted_rows(self, X))

    def decision_function(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return the cutoff minus the bagdistances, which is negative for outliers."""
        return self.score_samples(X) - self.offset_

    def predict(self, X: ArrayLike) -> NDArray[np.int64]:
        """Return -1 for each outlier, and 1 for the others."""
        return np.where(self.decision_function(X) < 0, -1, 1)

    def _scores(self, rows: NDArray[np.float64]) -> NDArray[np.float64]:
        return -np.minimum(self._bag.distances(rows, 100, self._scheduler())[0], FAR)

    def _scheduler(self) -> Scheduler:
        return Scheduler(self.n_threads, True, "bagdistance", QUICKER)
