"""The residuals' signs of linear fits, and from them their counts: n times their depths."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from depthlib._checks.arrays import Matrix
from depthlib._checks.errors import TooCostlyError
from depthlib._core.columns import Columns
from depthlib._core.jobs import roundoff_ratio
from depthlib._core.scheduler import MOST_STEPS, Scheduler
from depthlib._core.standardiser import Standardiser
from depthlib.depths.halfspace._search.jobs import SignedJob, TooMuchWork


class Observations:
    """Predictors with a response. A fit is the intercept, and then the slopes.

    Attributes
    ----------
    table : ndarray of shape (n, d + 1)
        The predictors, and last the response.
    design : Columns
        The vectors (1, x), with x standardised.
    """

    def __init__(self, table: Matrix) -> None:
        n, d = len(table), table.shape[1] - 1
        self.table, standardiser = table, Standardiser(table)
        self._roundoffs = standardiser.roundoffs(table) * standardiser.scale
        self._roundoffs += roundoff_ratio(d) * np.abs(table)
        self.design = Columns.computed(
            np.column_stack([np.ones(n), standardiser.sample[:, :d]]),
            np.r_[1e-16, standardiser.roundoff[:d]],
        )

    def residuals(self, fit: Matrix) -> tuple[Matrix, Matrix]:
        """Return the residuals, and the roundoff within which each counts as zero."""
        weights = np.append(-fit[1:], 1)
        return self.table @ weights - fit[0], self._roundoffs @ np.abs(weights)

    def signs(self, fit: Matrix) -> NDArray[np.int8]:
        """Return the signs of the residuals."""
        residuals, roundoffs = self.residuals(fit)
        return np.subtract(residuals > roundoffs, residuals < -roundoffs, dtype=np.int8)

    def count(
        self,
        signs: NDArray[np.int8],
        scheduler: Scheduler,
        seconds: float = math.inf,
        enough: int = 0,
    ) -> SignedJob:
        """Bound the count for each row of signs. With no time limit the bounds meet.

        A count of `enough` or less is only an upper bound.
        """
        job = SignedJob(self.design, signs, MOST_STEPS, seconds, enough)
        try:
            scheduler.run(job)
        except TooMuchWork:
            raise TooCostlyError(
                f"The exact depth of a fit to {self.design.n} rows with {self.design.d - 1} "
                f"predictors takes over the limit of {MOST_STEPS:.0e} steps, about a day on "
                "one core. Use fewer, or DeepestRegression with a time_limit."
            ) from None
        return job
