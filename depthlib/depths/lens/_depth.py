"""The lens depth."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Matrix
from depthlib._checks.errors import TooCostlyError
from depthlib._checks.inputs import Sample
from depthlib._core.jobs import roundoff_ratio
from depthlib._core.scheduler import MOST_STEPS, Scheduler
from depthlib.depths._method import distinct_rows, fit_and_score
from depthlib.depths._metric_method import MetricMethod
from depthlib.depths.lens._jobs import LensJob

# Two distances are compared, and each has two rounded ends.
ENDS = 4


def lens_depth(
    data: ArrayLike,
    points: ArrayLike | None = None,
    *,
    scatter: str | ArrayLike | None = None,
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    r"""Compute the share of the pairs of observations whose closed lens holds each point.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    points : array-like of shape (m, d) or (d,), optional
        The points whose depth is wanted; by default `data`.
    scatter : {"tyler", "covariance"} or array-like of shape (d, d), optional
        The metric, as in `elliptical_depth`; an estimated one makes the depth affine
        invariant. By default lengths are Euclidean, and so depend on the columns' units.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    ndarray of shape (m,)
        The depths.

    Raises
    ------
    ValueError
        For bad input, and for a call that would take over a day on one core.

    See Also
    --------
    spherical_depth : The same with a ball for each pair, which lies within its lens.

    Notes
    -----
    The lens of two rows is where the balls about each, through the other, overlap. The
    depth [1]_ of a point :math:`z` is

    .. math::
        D(z) = \binom{n}{2}^{-1} \#\{i < j : \|x_i - x_j\| \ge \max(\|z - x_i\|, \|z - x_j\|)\}.

    Distances that differ by no more than their rounding are equal. A point takes
    :math:`O(d n^2)` time, and the memory is linear in the data.

    References
    ----------
    .. [1] Liu, Z. and Modarres, R. (2011). Lens data depth and median. Journal of Nonparametric
       Statistics 23, 1063-1074.

    Examples
    --------
    >>> from depthlib import lens_depth
    >>> square = [[0, 0], [0, 2], [2, 0], [2, 2]]
    >>> lens_depth(square, [[1, 1], [2, 2], [5, 1]]) * 6
    array([6., 4., 0.])
    """
    return fit_and_score(LensDepth(scatter), data, points, n_threads, progress)


class LensDepth(MetricMethod):
    """It keeps the rows in the coordinates of the metric."""

    title = "lens depth"
    terms_in_fixed_metric = 2

    def prepare(self, sample: Sample, scheduler: Scheduler) -> None:
        self._metric = metric = self.fit_metric(sample)
        self._rows = metric.coordinates(sample.values)
        # A constant column adds nothing to a pair's length, however large its rounding is.
        varies = metric.standardiser.columns.spread > 0
        self._varying = replace(metric, whiten=(metric.whiten.T * varies).T)

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        distinct, copies = distinct_rows(points)
        (n, d), m = self._rows.shape, len(distinct)
        pairs = n * (n - 1) / 2
        if pairs * (m + d * (1 + m / 32)) / 4 > MOST_STEPS:
            raise TooCostlyError(
                f"The lens depth among {n} observations, for {m} point(s), takes over the "
                f"limit of {MOST_STEPS:.0e} steps, about a day on one core. Use fewer rows, or "
                "l2_depth."
            )
        job = LensJob(
            self._rows,
            self._metric.coordinates(distinct),
            ENDS * self._varying.roundoffs(distinct).sum(axis=1),
            ENDS * roundoff_ratio(d) + self._metric.looseness,
        )
        scheduler.run(job)
        return job.counts[copies] / pairs
