"""The simplicial depth."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Matrix
from depthlib._checks.errors import TooCostlyError, TooFewRowsError
from depthlib._checks.inputs import Sample
from depthlib._checks.options import check_choice
from depthlib._core.columns import Columns
from depthlib._core.scheduler import MOST_STEPS, Scheduler
from depthlib._core.worker import vector_path
from depthlib.depths._method import Method, fit_and_score
from depthlib.depths.simplicial._jobs import SimplicialJob, TooManySimplices
from depthlib.depths.simplicial._lanes import LanesJob

METHODS = ("auto", "enumerate")
MOST_IN_SPACE = 100_000  # With more rows than this, the number of tetrahedra overflows.
# Tuned on normal data: the lanes pay for their sorting network from this many points on. They
# beat the sweep up to this many rows, or up to the second number with the narrowest vectors.
FEWEST_FOR_LANES = 16
MOST_FOR_LANES, MOST_FOR_TWO_LANES = 3000, 300


def simplicial_depth(
    data: ArrayLike,
    points: ArrayLike | None = None,
    *,
    method: str = "auto",
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    r"""Compute the simplicial depth of points.

    It is the share of the sets of d + 1 observations whose closed convex hull holds the
    point. A flat simplex counts like any other.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    points : array-like of shape (m, d) or (d,), optional
        The points whose depth is wanted; by default `data`.
    method : {"auto", "enumerate"}, default "auto"
        "enumerate" tries every simplex. "auto" takes O(n log n) time for a point in the
        plane, and O(n^2 log n) in three dimensions. It enumerates beyond, and for a point
        on a plane with three observations.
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
    spherical_depth, lens_depth : Counts of pairs, which are quick in any dimension.

    Notes
    -----
    The depth [1]_ of a point :math:`z` is

    .. math::
        D(z) = \binom{n}{d+1}^{-1} \#\{i_0 < \dots < i_d :
            z \in \operatorname{conv}(x_{i_0}, \dots, x_{i_d})\}.

    It is affine invariant, and 0 outside the convex hull. It need not fall along every ray from
    its deepest point. In the plane, one sort by angle counts the triangles that miss the
    point [2]_.

    References
    ----------
    .. [1] Liu, R. Y. (1990). On a notion of data depth based on random simplices. The Annals of
       Statistics 18, 405-414.
    .. [2] Rousseeuw, P. J. and Ruts, I. (1996). Algorithm AS 307: bivariate location depth.
       Journal of the Royal Statistical Society C 45, 516-526.

    Examples
    --------
    >>> from depthlib import simplicial_depth
    >>> square = [[0, 0], [0, 2], [2, 0], [2, 2]]
    >>> simplicial_depth(square, [[1, 1], [1, 0.5], [2, 2], [3, 1]])
    array([1.  , 0.5 , 0.75, 0.  ])
    """
    return fit_and_score(SimplicialDepth(method), data, points, n_threads, progress)


class SimplicialDepth(Method):
    """It scales the columns once. All other work is about each point."""

    title = "simplicial depth"
    zero_outside_hull = True

    def __init__(self, method: str = "auto") -> None:
        check_choice("method", method, METHODS)
        self._wants_sweep = method == "auto"

    def prepare(self, sample: Sample, scheduler: Scheduler) -> None:
        self._columns = Columns(sample.values)
        n, d = sample.values.shape
        if n <= d:
            raise TooFewRowsError(
                f"data has {n} rows, but a simplex in {d} dimensions has {d + 1} corners. Pass "
                "more rows, or fewer columns."
            )
        self.own_terms = d + 1

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        columns = self._columns.with_points(points)
        if not self._suits_lanes(len(points)):
            return self._one_by_one(columns, scheduler)
        job = LanesJob(columns, columns.points)
        scheduler.run(job)
        if (is_tied := np.isnan(job.depths)).any():
            job.depths[is_tied] = self._one_by_one(
                columns.with_points(points[is_tied]), scheduler
            )
        return job.depths

    def _suits_lanes(self, m: int) -> bool:
        if not self._wants_sweep or self._columns.d != 2 or m < FEWEST_FOR_LANES:
            return False
        most = MOST_FOR_TWO_LANES if vector_path() == "portable" else MOST_FOR_LANES
        return self._columns.n <= most

    def _one_by_one(self, columns: Columns, scheduler: Scheduler) -> Matrix:
        distinct, rows, copies = columns.distinct_points()
        m = len(distinct)
        may_enumerate = m * enumeration_steps(columns.n, columns.d) <= MOST_STEPS
        if not (may_enumerate or (self._wants_sweep and self._can_sweep(m))):
            raise TooCostlyError(self._refusal(m))
        job = SimplicialJob(columns, distinct, self._wants_sweep, may_enumerate)
        try:
            scheduler.run(job)
        except TooManySimplices as tie:
            raise TooCostlyError(
                f"The point in row {rows[tie.args[0]]} lies on a plane with three "
                f"observations, so no sweep can count its simplices. {self._refusal(m)}"
            ) from None
        return job.depths[copies]

    def _can_sweep(self, m: int) -> bool:
        n, d = self._columns.n, self._columns.d
        if d == 3:
            return n <= MOST_IN_SPACE and 15 * m * n * n <= MOST_STEPS
        return d <= 2

    def _refusal(self, m: int) -> str:
        cure = "fewer rows, or elliptical_depth"
        if self._can_sweep(m) and not self._wants_sweep:
            cure = "the default method"
        return (
            f"Trying every simplex of {self._columns.n} observations in {self._columns.d} "
            f"dimensions, for {m} point(s), takes over the limit of {MOST_STEPS:.0e} steps, "
            f"about a day on one core. Use {cure}."
        )


def enumeration_steps(n: int, d: int) -> int:
    """Estimate the work for one point."""
    return math.comb(n - 1, d) * (50 + 2 * d**3 + n * (d * d + 4) // 4)
