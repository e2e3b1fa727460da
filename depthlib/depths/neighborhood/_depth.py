"""The neighborhood depth."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Matrix
from depthlib._checks.inputs import Sample
from depthlib._checks.options import check_integer
from depthlib._core.scheduler import Scheduler
from depthlib.depths._method import Method, fit_and_score
from depthlib.depths.neighborhood._jobs import NeighborhoodJob
from depthlib.depths.neighborhood._search import Search
from depthlib.location import CappedScales

# Two lengths are compared, and each has two rounded ends.
ENDS = 4
# One search returns up to this many candidates in all, which bounds its memory. It meets up to
# this many pairs of cells, so that Ctrl-C waits for about a second at most.
MOST_CANDIDATES = 2**18
MOST_CELLS = 2**31


def neighborhood_depth(
    data: ArrayLike,
    points: ArrayLike | None = None,
    *,
    n_neighbors: int = 20,
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    r"""Compute how closely its nearest rows surround each point.

    This depth is local: it follows clusters and curved shapes, and is low in the gaps between
    them. It is meant for new points. A row of `data` is its own neighbour, and has the depth 1.
    To rank the rows themselves, use ``Depth("neighborhood").fit(data).held_out()``.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    points : array-like of shape (m, d) or (d,), optional
        The points whose depth is wanted; by default `data`.
    n_neighbors : int, default 20
        The number k of neighbours, or all rows if there are fewer. Rows that tie with the
        k-th nearest, up to rounding, are neighbours too.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    ndarray of shape (m,)
        The depths.

    See Also
    --------
    reference_region : A region that holds a stated share of new rows.
    DepthOutlierDetector : With ``depth="neighborhood"``, it flags new rows by this depth.

    Notes
    -----
    The depth is our own, and is related to the local hyperplane distance of [1]_. Each column
    is divided by the root mean square of its nonzero deviations from the median, with gross
    outliers capped. So a column that is seldom nonzero does not outweigh the others.

    Let :math:`v_i` be the offsets from the point to its neighbours. Then

    .. math::
        r^2 = \min_{\sum w_i = 1} \Big\| \sum_i w_i v_i \Big\|^2
        + 0.4 \sum_i w_i^2 \|v_i\|^2, \qquad D = \frac{1}{1 + r}.

    The first term vanishes if the neighbours surround the point, and the second is small if
    they are near. The memory is linear in the rows.

    References
    ----------
    .. [1] Vincent, P. and Bengio, Y. (2002). K-local hyperplane and convex distance nearest
       neighbor algorithms. Advances in Neural Information Processing Systems 14, 985-992.

    Examples
    --------
    >>> from depthlib import neighborhood_depth
    >>> two_clusters = [0, 1, 2, 3, 20, 21, 22, 23]
    >>> neighborhood_depth(two_clusters, [1.5, 11.5, 21.5], n_neighbors=4).round(2)
    array([0.98, 0.78, 0.98])
    """
    return fit_and_score(NeighborhoodDepth(n_neighbors), data, points, n_threads, progress)


class NeighborhoodDepth(Method):
    """It keeps the distinct rows, scaled and in an index."""

    title = "neighborhood depth"
    invariance = "units"
    is_one_at_rows = True

    def __init__(self, n_neighbors: int = 20) -> None:
        self._n_neighbors = check_integer("n_neighbors", n_neighbors, least=1)

    def fewest_rows(self, d: int) -> int:
        return 2

    def prepare(self, sample: Sample, scheduler: Scheduler) -> None:
        # Sorted rows give the same bits in whatever order they came.
        rows = sample.values[np.lexsort(sample.values.T)]
        firsts = np.flatnonzero(np.r_[True, (rows[1:] != rows[:-1]).any(axis=1)])
        self._scales = CappedScales(rows)
        self._rows = self._scales.coordinates(rows[firsts])
        self._copies = np.diff(firsts, append=len(rows)).astype(float)
        self._k, self._search = min(self._n_neighbors, len(rows)), Search(self._rows)

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        inner = scheduler.without_display()
        size = max(min(MOST_CANDIDATES // self._k, MOST_CELLS // self._rows.size), 1)
        distances = scheduler.in_one_thread().map(
            lambda batch: self._distances(batch, self._k + 1, inner), points, size
        )
        return 1 / (1 + distances)

    def _distances(self, points: Matrix, count: int, scheduler: Scheduler) -> Matrix:
        """Return r. A point whose ties reach beyond `count` candidates gets more of them."""
        if not len(points):
            return np.empty(0)
        count, places = min(count, len(self._rows)), self._scales.coordinates(points)
        candidates, others_beyond = self._search.nearest(places, count, scheduler.n_threads)
        roundoffs = ENDS * self._scales.roundoffs(points).sum(axis=1)
        job = NeighborhoodJob(self._rows, self._copies, places, candidates, roundoffs, self._k)
        scheduler.run(job)
        if count < len(self._rows):
            in_doubt = np.flatnonzero((job.radii >= others_beyond) & (job.distances > 0))
            size = max(MOST_CANDIDATES // (4 * count), 1)
            for start in range(0, len(in_doubt), size):
                again = in_doubt[start : start + size]
                job.distances[again] = self._distances(points[again], 4 * count, scheduler)
        return job.distances
