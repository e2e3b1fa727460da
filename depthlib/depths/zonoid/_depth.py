"""The zonoid depth, and the bounds that the paper's algorithm passes through."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Matrix
from depthlib._checks.inputs import Sample, check_data_and_points
from depthlib._checks.options import check_choice
from depthlib._core.columns import Columns
from depthlib._core.scheduler import Scheduler
from depthlib.depths._method import Method, fit_and_score
from depthlib.depths.zonoid._jobs import ZonoidJob
from depthlib.depths.zonoid._region import zonoid_region
from depthlib.regions._region import Region

METHODS = ("auto", "dantzig-wolfe")


def zonoid_depth(
    data: ArrayLike,
    points: ArrayLike | None = None,
    *,
    method: str = "auto",
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    r"""Compute the zonoid depth of points.

    It is the largest alpha for which the point is a weighted mean of the data with no
    weight above 1 / (n alpha). So it is 1 at the mean, and 0 outside the convex hull.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    points : array-like of shape (m, d) or (d,), optional
        The points whose depth is wanted; by default `data`.
    method : {"auto", "dantzig-wolfe"}, default "auto"
        A dual simplex method with long steps, or the algorithm of [1]_. Both solve the
        same linear program.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    ndarray of shape (m,)
        The depths.

    See Also
    --------
    zonoid_region : All points of at least some depth.

    Notes
    -----
    The depth [2]_ of a point :math:`z` in the convex hull is :math:`1 / (n \gamma)`, where
    :math:`\gamma` solves the linear program

    .. math::
        \gamma = \min \Big\{\max_i \lambda_i : \sum_i \lambda_i x_i = z,\;
            \sum_i \lambda_i = 1,\; \lambda_i \ge 0\Big\}.

    It is affine invariant, and continuous within the hull. Like the mean, it does not withstand
    outliers.

    References
    ----------
    .. [1] Dyckerhoff, R., Koshevoy, G. and Mosler, K. (1996). Zonoid data depth: theory and
       computation. In COMPSTAT 1996, Proceedings in Computational Statistics, 235-240.
    .. [2] Koshevoy, G. and Mosler, K. (1997). Zonoid trimming for multivariate distributions.
       The Annals of Statistics 25, 1998-2017.

    Examples
    --------
    >>> from depthlib import zonoid_depth
    >>> square = [[0, 0], [0, 2], [2, 0], [2, 2]]
    >>> zonoid_depth(square, [[1, 1], [1, 2], [2, 2], [3, 1]])
    array([1.  , 0.5 , 0.25, 0.  ])
    """
    return fit_and_score(ZonoidDepth(method), data, points, n_threads, progress)


class ZonoidDepth(Method):
    """It scales the columns once. Each point has a linear program of its own."""

    title = "zonoid depth"
    zero_outside_hull = True
    region_levels = tuple(np.arange(1, 10) / 10)
    own_terms = 1

    def __init__(self, method: str = "auto") -> None:
        check_choice("method", method, METHODS)
        self._by_dual_simplex = method == "auto"

    def prepare(self, sample: Sample, scheduler: Scheduler) -> None:
        self._columns = Columns(sample.values)
        self._columns.check_range()

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        columns = self._columns.with_points(points)
        distinct, _, copies = columns.distinct_points()
        job = ZonoidJob(columns, distinct, self._by_dual_simplex)
        scheduler.run(job)
        return job.counts[copies] / columns.n

    def region(
        self, rows: Matrix, level: float, n_threads: int | None, progress: bool
    ) -> Region:
        return zonoid_region(rows, level, n_threads=n_threads, progress=progress)


@dataclass(frozen=True, eq=False, kw_only=True)
class BoundSequence:
    """The result of `zonoid_bound_sequence`.

    Attributes
    ----------
    lower, upper : ndarray of shape (steps,)
        Bounds on the depth at each step. `lower` falls by no more than rounding, `upper` may
        rise, and both end at the depth.

    See Also
    --------
    zonoid_bound_sequence : The function that returns it.

    Notes
    -----
    The master problem of [1]_ gives `lower`, and its subproblem gives `upper`.

    References
    ----------
    .. [1] Dyckerhoff, R., Koshevoy, G. and Mosler, K. (1996). Zonoid data depth: theory and
       computation. In COMPSTAT 1996, Proceedings in Computational Statistics, 235-240.

    Examples
    --------
    >>> from depthlib import zonoid_bound_sequence
    >>> zonoid_bound_sequence([1, 2, 3], 7)
    BoundSequence(lower=array([0.]), upper=array([0.]))
    """

    lower: NDArray[np.float64]
    upper: NDArray[np.float64]


def zonoid_bound_sequence(
    data: ArrayLike, point: ArrayLike, *, progress: bool = True
) -> BoundSequence:
    r"""Follow the Dantzig-Wolfe algorithm as it closes in on one point's zonoid depth.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    point : array-like of shape (d,)
        The point whose depth is wanted.
    progress : bool, default True
        As in `halfspace_depth`.

    Returns
    -------
    BoundSequence
        With the attributes `lower` and `upper`.

    See Also
    --------
    zonoid_depth : The depth alone.

    Notes
    -----
    The master problem of [1]_ writes the point as a mixture of the means of subsets :math:`I`
    of the rows, each at the cost :math:`1 / |I|`. Any mixture of cost :math:`\gamma` shows that
    the depth is at least :math:`1 / (n \gamma)`. Each step brings in the subset with the least
    reduced cost, which also bounds the depth from above.

    References
    ----------
    .. [1] Dyckerhoff, R., Koshevoy, G. and Mosler, K. (1996). Zonoid data depth: theory and
       computation. In COMPSTAT 1996, Proceedings in Computational Statistics, 235-240.

    Examples
    --------
    >>> from depthlib import zonoid_bound_sequence
    >>> bounds = zonoid_bound_sequence([0, 1, 2, 3, 4], 1)
    >>> bounds.lower[[0, -1]].round(9), bounds.upper[[0, -1]].round(9)
    (array([0.4, 0.6]), array([1. , 0.6]))
    """
    scheduler = Scheduler(1, progress, "zonoid depth")
    columns = Columns(*check_data_and_points(data, point))
    columns.check_range()
    if len(columns.points) != 1:
        raise ValueError(f"point has {len(columns.points)} rows. Pass a single point.")
    steps: list[tuple[float, float]] = []
    job = ZonoidJob(columns, columns.points, False, steps)
    scheduler.run(job)
    lower, upper = np.transpose([*steps, (job.counts[0], job.counts[0])]) / columns.n
    return BoundSequence(lower=lower, upper=upper)
