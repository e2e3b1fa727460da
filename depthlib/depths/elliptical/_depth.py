"""The spherical and the elliptical depth."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Matrix
from depthlib._checks.inputs import Sample
from depthlib._core.scheduler import Scheduler
from depthlib.depths._method import distinct_rows, fit_and_score
from depthlib.depths._metric_method import MetricMethod
from depthlib.depths.elliptical._balls import BallJob
from depthlib.location import Metric, scatter_metric


def spherical_depth(
    data: ArrayLike,
    points: ArrayLike | None = None,
    *,
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    r"""Compute the spherical depth of points.

    Each pair of observations is the diameter of a closed ball. The depth of a point is
    the share of those balls that hold it. It depends on the units of the columns.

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
        The depths. Each takes O(d n^2) time, or O(n log n) in the plane.

    See Also
    --------
    elliptical_depth : Its affine invariant form.

    Notes
    -----
    A point :math:`z` lies in the ball of two rows if it sees them at a right angle or more. So
    its depth [1]_ is

    .. math::
        D(z) = \binom{n}{2}^{-1} \#\{i < j : (x_i - z)'(x_j - z) \le 0\}.

    Shifts, rotations and a common unit leave it unchanged.

    References
    ----------
    .. [1] Elmore, R. T., Hettmansperger, T. P. and Xuan, F. (2006). Spherical data depth and a
       multivariate median. In Data Depth: Robust Multivariate Analysis, Computational Geometry
       and Applications, DIMACS Series 72, 87-101.

    Examples
    --------
    >>> from depthlib import spherical_depth
    >>> square = [[0, 0], [0, 2], [2, 0], [2, 2]]
    >>> spherical_depth(square, [[1, 1], [2, 2], [4, 1]]) * 6
    array([6., 4., 0.])
    """
    return fit_and_score(SphericalDepth(), data, points, n_threads, progress)


def elliptical_depth(
    data: ArrayLike,
    points: ArrayLike | None = None,
    *,
    scatter: str | ArrayLike = "tyler",
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    r"""Compute the elliptical depth of points.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    points : array-like of shape (m, d) or (d,), optional
        The points whose depth is wanted; by default `data`.
    scatter : {"tyler", "covariance"} or array-like of shape (d, d), default "tyler"
        C: Tyler's scatter about the Hettmansperger-Randles median, the sample
        covariance, or a positive definite matrix.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    ndarray of shape (m,)
        The depths.

    Raises
    ------
    ValueError
        For bad input, and for a singular scatter.

    See Also
    --------
    spherical_depth : The case C = I.
    tyler_scatter : The default C.

    Notes
    -----
    For a scatter matrix :math:`C`, the depth [1]_ of a point :math:`z` is

    .. math::
        D(z) = \binom{n}{2}^{-1} \#\{i < j : (x_i - z)' C^{-1} (x_j - z) \le 0\}.

    That is the share of the pairs whose ellipsoid of shape :math:`C`, with the pair as a
    diameter, holds the point. With an estimated :math:`C` it is affine invariant.

    References
    ----------
    .. [1] Elmore, R. T. (2005). An affine-invariant data depth based on random hyperellipses.
       Slides.

    Examples
    --------
    >>> from depthlib import elliptical_depth
    >>> box = [[0, 0], [0, 2], [200, 0], [200, 2]]
    >>> elliptical_depth(box, [[100, 1], [200, 2], [400, 1]]) * 6
    array([6., 4., 0.])
    """
    return fit_and_score(EllipticalDepth(scatter), data, points, n_threads, progress)


class SphericalDepth(MetricMethod):
    """It keeps the rows in the coordinates of the metric."""

    title = "spherical depth"
    terms_in_fixed_metric = 2

    def __init__(self) -> None:
        super().__init__(scatter=None)

    def prepare(self, sample: Sample, scheduler: Scheduler) -> None:
        self._balls = Balls(self.fit_metric(sample))

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        return self._balls.depths(points, scheduler)


class EllipticalDepth(SphericalDepth):
    """The spherical depth in the metric of a scatter."""

    title = "elliptical depth"

    def __init__(self, scatter: str | ArrayLike = "tyler") -> None:
        MetricMethod.__init__(self, scatter)

    def fit_metric(self, sample: Sample) -> Metric:
        return scatter_metric(sample, self.scatter)


class Balls:
    """The balls, in a metric, that have two rows of its data as their diameter."""

    def __init__(self, metric: Metric) -> None:
        self._metric = metric
        self._columns = np.ascontiguousarray(metric.coordinates(metric.data).T)

    def job(self, points: Matrix) -> BallJob:
        """Return the job that counts the balls which hold each point."""
        metric = self._metric
        places, roundoffs = metric.coordinates(points), metric.roundoffs(points)
        return BallJob(self._columns, places, roundoffs, metric.looseness)

    def depths(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        """Return the share of the balls that hold each point."""
        distinct, copies = distinct_rows(points)
        job = self.job(distinct)
        scheduler.run(job)
        n = len(self._metric.data)
        return job.counts[copies] / (n * (n - 1) / 2)
