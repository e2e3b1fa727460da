"""The spatial depth."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._core.frames import column_names
from depthlib._core.inputs import check_data_and_points
from depthlib._core.scheduler import Scheduler, batch_size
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
    """Compute 1 minus the length of the mean unit vector from each point to the data.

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
