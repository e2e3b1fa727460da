"""The spherical and the elliptical depth."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._core.columns import Matrix
from depthlib._core.frames import column_names
from depthlib._core.inputs import check_data_and_points
from depthlib._core.scheduler import Scheduler
from depthlib.elliptical._balls import BallJob
from depthlib.location._metric import Metric, euclidean_metric, scatter_metric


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
    scheduler = Scheduler(n_threads, progress, "spherical depth")
    sample, queries = check_data_and_points(data, points)
    return ball_depths(euclidean_metric(sample), queries, scheduler)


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
    scheduler = Scheduler(n_threads, progress, "elliptical depth")
    sample, queries = check_data_and_points(data, points)
    return ball_depths(scatter_metric(sample, column_names(data), scatter), queries, scheduler)


def ball_depths(metric: Metric, points: Matrix, scheduler: Scheduler) -> Matrix:
    """Return the share of all pairs whose ball in a metric holds each point."""
    points, copies = np.unique(points, axis=0, return_inverse=True)
    values = np.ascontiguousarray(metric.coordinates(metric.data).T)
    job = BallJob(
        values, metric.coordinates(points), metric.roundoffs(points), metric.looseness
    )
    scheduler.run(job)
    n = len(metric.data)
    return job.counts[copies.ravel()] / (n * (n - 1) / 2)
