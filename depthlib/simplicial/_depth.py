"""The simplicial depth."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._core.columns import Columns
from depthlib._core.inputs import check_data_and_points
from depthlib._core.options import check_choice
from depthlib._core.scheduler import MOST_STEPS, Scheduler
from depthlib.simplicial._jobs import SimplicialJob, TooManySimplices

METHODS = ("auto", "enumerate")
MOST_IN_SPACE = 100_000  # rows; of more, the number of tetrahedra overflows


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
    check_choice("method", method, METHODS)
    scheduler = Scheduler(n_threads, progress, "simplicial depth")
    columns = Columns(*check_data_and_points(data, points))
    n, d = columns.n, columns.d
    if n <= d:
        raise ValueError(
            f"data has {n} rows, but a simplex in {d} dimensions has {d + 1} corners. Pass "
            "more rows, or fewer columns."
        )
    queries, rows, copies = columns.distinct_points()
    may_enumerate = len(queries) * enumeration_steps(n, d) <= MOST_STEPS
    sweeps = d <= 2 or (
        d == 3 and n <= MOST_IN_SPACE and 15 * len(queries) * n * n <= MOST_STEPS
    )
    cure = (
        "the default method"
        if sweeps and method != "auto"
        else "fewer rows, or elliptical_depth"
    )
    refusal = (
        f"Trying every simplex of {n} observations in {d} dimensions, for {len(queries)} "
        f"point(s), takes over the limit of {MOST_STEPS:.0e} steps, about a day on one core. "
        f"Use {cure}."
    )
    if not (may_enumerate or (sweeps and method == "auto")):
        raise ValueError(refusal)
    job = SimplicialJob(columns, queries, method == "auto", may_enumerate)
    try:
        scheduler.run(job)
    except TooManySimplices as tie:
        raise ValueError(
            f"The point in row {rows[tie.args[0]]} lies on a plane with three observations, so "
            f"no sweep can count its simplices. {refusal}"
        ) from None
    return job.depths[copies]


def enumeration_steps(n: int, d: int) -> int:
    """Estimate the work for one point."""
    return math.comb(n - 1, d) * (50 + 2 * d**3 + n * (d * d + 4) // 4)
