"""The spatial depth."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Matrix
from depthlib._checks.inputs import Sample
from depthlib._core.scheduler import Scheduler
from depthlib.depths._method import fit_and_score
from depthlib.depths._metric_method import MetricMethod
from depthlib.depths.spatial._pull import SpatialJob

FARTHEST = 1e140  # A point beyond counts as this far, so that its squares stay finite.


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
    return fit_and_score(SpatialDepth(scatter), data, points, n_threads, progress)


class SpatialDepth(MetricMethod):
    """It keeps the rows in the coordinates of the metric."""

    title = "spatial depth"
    terms_in_fixed_metric = 1

    def prepare(self, sample: Sample, scheduler: Scheduler) -> None:
        self._metric = self.fit_metric(sample)
        self._rows = self._metric.coordinates(sample.values)

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        places = np.clip(self._metric.coordinates(points), -FARTHEST, FARTHEST)
        job = SpatialJob(self._rows, places, self._metric.roundoffs(points))
        scheduler.run(job)
        return job.depths

    def euclidean_coordinates(self, rows: Matrix) -> Matrix | None:
        return rows if self.scatter is None else None
