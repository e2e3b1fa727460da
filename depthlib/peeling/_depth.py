"""The convex hull peeling depth."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._core.columns import Columns, Indices
from depthlib._core.inputs import check_data_and_points
from depthlib._core.jobs import absolute_roundoff
from depthlib._core.scheduler import Scheduler
from depthlib._core.span import AffineSpan
from depthlib.peeling._jobs import LayerJob
from depthlib.peeling._layers import convex_layers


def peeling_depth(
    data: ArrayLike,
    points: ArrayLike | None = None,
    *,
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    """Compute the number of convex layers of the data that hold each point, over n.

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

    See Also
    --------
    halfspace_depth : It has more values, and withstands more outliers.

    Notes
    -----
    The first layer is the closed convex hull of the data. Taking away its vertices gives the
    next, and so on [1]_, while the rows left outnumber the dimensions that the data spans.
    A vertex that is repeated loses one copy a layer, and a row within an edge is no vertex.
    A last layer of just d + 1 rows counts, unlike in ddalpha.

    The depth is affine invariant, and never above the halfspace depth. It has few values:
    beyond a few columns nearly every row is on the first layer.

    References
    ----------
    .. [1] Barnett, V. (1976). The ordering of multivariate data. Journal of the Royal
       Statistical Society A 139, 318-355.

    Examples
    --------
    >>> from depthlib import peeling_depth
    >>> nested = [[0, 0], [9, 0], [0, 9], [1, 1], [5, 1], [1, 5]]
    >>> peeling_depth(nested, [[2, 2], [6, 1], [9, 9]]) * 6
    array([2., 1., 0.])
    """
    scheduler = Scheduler(n_threads, progress, "peeling depth")
    sample, queries = check_data_and_points(data, points)
    span, n = AffineSpan(sample), len(sample)
    inside = span.contains(queries)
    if span.dimension == 0:
        return inside.astype(float)
    columns = Columns(
        np.ascontiguousarray(sample[:, span.pivots]),
        np.ascontiguousarray(queries[:, span.pivots]),
        warns=False,  # the span has
    )
    if span.dimension == 1:
        return inside * _layers_on_line(columns) / n
    distinct, _, copies = columns.distinct_points()
    with scheduler.rounds():
        hulls, repeats = convex_layers(columns, span.coordinates, scheduler)
        job = LayerJob(columns, distinct, hulls)
        scheduler.run(job)
    depths: NDArray[np.float64] = inside * np.cumsum([0, *repeats])[job.counts[copies]] / n
    return depths


def _layers_on_line(columns: Columns) -> Indices:
    """Count the intervals from the k-th least to the k-th greatest value about each point."""
    values, points = np.sort(columns.values[0]), columns.points[:, 0]
    roundoff = absolute_roundoff(columns, columns.points)[:, 0]
    below = np.searchsorted(values, points + roundoff, side="right")
    above = columns.n - np.searchsorted(values, points - roundoff)
    counts: Indices = np.minimum(below, above)
    return counts - (2 * counts > columns.n)  # a median's last copy makes no layer
