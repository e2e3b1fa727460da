"""The convex hull peeling depth."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Indices, Matrix
from depthlib._checks.inputs import Sample
from depthlib._core.columns import Columns
from depthlib._core.jobs import absolute_roundoff
from depthlib._core.scheduler import Scheduler
from depthlib._core.span import AffineSpan
from depthlib.depths._method import Method, fit_and_score
from depthlib.depths.peeling._jobs import LayerJob
from depthlib.depths.peeling._layers import convex_layers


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
    return fit_and_score(PeelingDepth(), data, points, n_threads, progress)


class PeelingDepth(Method):
    """It peels the layers once, within the span of the data."""

    title = "peeling depth"
    greatest = 0.5
    zero_outside_hull = True

    def prepare(self, sample: Sample, scheduler: Scheduler) -> None:
        self._span = span = AffineSpan(sample.values)
        if span.dimension >= 1:
            # The span has already warned of any column that hardly varies.
            self._columns = Columns(self._in_span(sample.values), warns=False)
        if span.dimension >= 2:
            with scheduler.rounds():
                self._hulls, repeats = convex_layers(self._columns, span.coordinates, scheduler)
            self._layers_within = np.cumsum([0, *repeats])

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        is_in_span = self._span.contains(points)
        if self._span.dimension == 0:
            return is_in_span.astype(float)
        columns = self._columns.with_points(self._in_span(points))
        if self._span.dimension == 1:
            layers = _layers_on_line(columns)
        else:
            distinct, _, copies = columns.distinct_points()
            job = LayerJob(columns, distinct, self._hulls)
            scheduler.run(job)
            layers = self._layers_within[job.counts[copies]]
        return np.where(is_in_span, layers, 0) / columns.n

    def _in_span(self, points: Matrix) -> Matrix:
        return np.ascontiguousarray(points[:, self._span.pivots])


def _layers_on_line(columns: Columns) -> Indices:
    """Count the intervals from the k-th least to the k-th greatest value about each point."""
    values, points = np.sort(columns.values[0]), columns.points[:, 0]
    roundoff = absolute_roundoff(columns, columns.points)[:, 0]
    below = np.searchsorted(values, points + roundoff, side="right")
    above = columns.n - np.searchsorted(values, points - roundoff)
    counts: Indices = np.minimum(below, above)
    return counts - (2 * counts > columns.n)  # a median's last copy makes no layer
