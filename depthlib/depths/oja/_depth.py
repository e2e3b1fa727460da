"""The Oja depth."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Matrix
from depthlib._checks.errors import TooCostlyError
from depthlib._checks.inputs import Sample
from depthlib._core.scheduler import MOST_STEPS, Scheduler
from depthlib.depths._method import Method, distinct_rows, fit_and_score
from depthlib.depths.oja._jobs import VolumeJob
from depthlib.location import covariance_metric

# A point counts as at most this many standard deviations away, so that squares stay finite.
FARTHEST = 1e140


def oja_depth(
    data: ArrayLike,
    points: ArrayLike | None = None,
    *,
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    r"""Compute the Oja depth of points, also called the simplicial volume depth.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    points : array-like of shape (m, d) or (d,), optional
        The points whose depth is wanted; by default `data`.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    ndarray of shape (m,)
        The depths.

    Raises
    ------
    ValueError
        For bad input, for a singular covariance, and for a call that would take over a day
        on one core.

    See Also
    --------
    l2_depth : Mean distances in place of volumes, quick in any dimension.

    Notes
    -----
    Let :math:`v(z)` be the mean volume of the simplices of the point :math:`z` and d rows [1]_,
    and :math:`S` the covariance with divisor n - 1. The depth [2]_ is

    .. math::
        D(z) = \Big(1 + \frac{v(z)}{\sqrt{\det S}}\Big)^{-1}.

    It is affine invariant, but one gross outlier inflates :math:`S` and so moves every depth.

    It is exact. A point takes :math:`O(n \log n)` time in the plane, and
    :math:`O(n^{d-1} \log n)` above.

    References
    ----------
    .. [1] Oja, H. (1983). Descriptive statistics for multivariate distributions. Statistics &
       Probability Letters 1, 327-332.
    .. [2] Zuo, Y. and Serfling, R. (2000). General notions of statistical depth function. The
       Annals of Statistics 28, 461-482.

    Examples
    --------
    >>> from depthlib import oja_depth
    >>> square = [[0, 0], [0, 2], [2, 0], [2, 2]]
    >>> oja_depth(square, [[1, 1], [2, 2], [5, 1]]).round(3)
    array([0.667, 0.571, 0.308])
    """
    return fit_and_score(OjaDepth(), data, points, n_threads, progress)


class OjaDepth(Method):
    """It keeps the rows in coordinates in which det S = 1."""

    title = "Oja depth"

    def prepare(self, sample: Sample, scheduler: Scheduler) -> None:
        self._metric = covariance_metric(sample)
        self._rows = self._metric.coordinates(sample.values)

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        distinct, copies = distinct_rows(points)
        n, d = self._rows.shape
        if max(len(distinct), 1) * _steps(n, d) > MOST_STEPS:
            raise TooCostlyError(
                f"The Oja depth among {n} observations in {d} dimensions, for {len(distinct)} "
                f"point(s), takes over the limit of {MOST_STEPS:.0e} steps, about a day on one "
                "core. Use fewer rows or columns, or l2_depth with scatter='covariance'."
            )
        places = np.clip(self._metric.coordinates(distinct), -FARTHEST, FARTHEST)
        job = VolumeJob(self._rows, places)
        scheduler.run(job)
        return 1 / (1 + job.sums[copies] / float(math.comb(n, d)))


def _steps(n: int, d: int) -> int:
    """Estimate the work for one point: the sorts in the plane, and the eliminations."""
    steps = n * d + 30 * math.comb(n - 1, d - 1)
    for level in range(1, d - 1):
        if steps > MOST_STEPS:
            break
        steps += math.comb(n - d + level + 1, level + 1) * (d - level)
    return steps
