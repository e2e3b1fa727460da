"""The simplicial depth."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._core.columns import Columns
from depthlib._core.inputs import check_data_and_points
from depthlib._core.options import check_choice
from depthlib._core.scheduler import MOST_STEPS, Scheduler
from depthlib.simplicial._jobs import SimplicialJob

METHODS = ("auto", "enumerate")


def simplicial_depth(
    data: ArrayLike,
    points: ArrayLike | None = None,
    *,
    method: str = "auto",
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    """Compute the simplicial depth of points (Liu 1990).

    It is the share of the sets of d + 1 observations whose closed convex hull holds the
    point. A flat simplex counts like any other.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    points : array-like of shape (m, d) or (d,), optional
        The points whose depth is wanted; by default `data`.
    method : {"auto", "enumerate"}, default "auto"
        "enumerate" tries every simplex. So does "auto" above two dimensions; in the plane
        it takes O(n log n) time for a point, after Rousseeuw and Ruts (1996).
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
    queries, _, copies = columns.distinct_points()
    if (method == "enumerate" or d > 2) and len(queries) * enumeration_steps(n, d) > MOST_STEPS:
        raise ValueError(
            f"Trying every simplex of {n} observations in {d} dimensions, for {len(queries)} "
            f"point(s), takes over the limit of {MOST_STEPS:.0e} steps, about a day on one "
            f"core. Use {'fewer rows, or elliptical_depth' if d > 2 else 'the default method'}."
        )
    job = SimplicialJob(columns, queries, method == "auto")
    scheduler.run(job)
    return job.depths[copies]


def enumeration_steps(n: int, d: int) -> int:
    """Estimate the work for one point."""
    return math.comb(n - 1, d) * (50 + 2 * d**3 + n * (d * d + 4) // 4)
