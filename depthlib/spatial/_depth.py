"""The spatial depth."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._core.frames import column_names
from depthlib._core.inputs import check_data_and_points
from depthlib._core.scheduler import Scheduler
from depthlib.location._metric import euclidean_metric, scatter_metric
from depthlib.spatial._pull import SpatialJob


def spatial_depth(
    data: ArrayLike,
    points: ArrayLike | None = None,
    *,
    scatter: str | ArrayLike | None = None,
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    r"""Compute 1 minus the length of the mean unit vector from each point to the data.

    An observation at the point adds the zero vector.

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

    See Also
    --------
    spatial_median : The point where the unit vectors balance.

    Notes
    -----
    The depth [1]_ [2]_ of a point :math:`z` is

    .. math::
        D(z) = 1 - \Big\|\frac1n \sum_{x_i \ne z} \frac{x_i - z}{\|x_i - z\|}\Big\|.

    It takes O(nd) time, and ranks points outside the convex hull and with more columns than
    rows. An outlier moves it by at most 2 / n, unless it also moves `scatter`.

    References
    ----------
    .. [1] Vardi, Y. and Zhang, C.-H. (2000). The multivariate L1-median and associated data
       depth. Proceedings of the National Academy of Sciences 97, 1423-1426.
    .. [2] Serfling, R. (2006). Depth functions in nonparametric multivariate inference. In Data
       Depth: Robust Multivariate Analysis, Computational Geometry and Applications, DIMACS
       Series 72, 1-16.

    Examples
    --------
    >>> from depthlib import spatial_depth
    >>> spatial_depth([1, 2, 3, 4], [2.5, 2, 9])
    array([1.  , 0.75, 0.  ])
    """
    scheduler = Scheduler(n_threads, progress, "spatial depth")
    sample, queries = check_data_and_points(data, points)
    if scatter is None:
        metric = euclidean_metric(sample)
    else:
        metric = scatter_metric(sample, column_names(data), scatter)
    places = np.clip(metric.coordinates(queries), -1e140, 1e140)
    job = SpatialJob(metric.coordinates(sample), places, metric.roundoffs(queries))
    scheduler.run(job)
    return job.depths
