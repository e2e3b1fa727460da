"""Upper bounds on the halfspace depth, from directions or subsets that the points share."""

from __future__ import annotations

import threading

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._core.columns import Columns, Matrix
from depthlib._core.directions import (
    FEWER_DIRECTIONS,
    TYPES,
    check_count,
    draw_directions,
    refining_steps,
    standardiser_for,
)
from depthlib._core.inputs import check_data_and_points
from depthlib._core.jobs import roundoff_ratio
from depthlib._core.options import Seed, check_choice, check_random_state
from depthlib._core.scheduler import Scheduler, batch_size
from depthlib._core.span import AffineSpan
from depthlib._core.standardiser import Standardiser
from depthlib.halfspace._depth import halfspace_depth
from depthlib.halfspace._papers.sampling import SubsetJob
from depthlib.halfspace._search.jobs import HalfspaceJob
from depthlib.halfspace._search.witness import DescentJob

USUAL_SUBSETS = 100
USUAL_DESCENTS = 2


def approximate_halfspace_depth(
    data: ArrayLike,
    points: ArrayLike | None = None,
    *,
    directions: str = "affine",
    n_directions: int | str | None = None,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    r"""Approximate the halfspace depth of points from above.

    The result is the least depth over random projections. It is never below the exact
    depth, and with one seed more directions never raise it.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    points : array-like of shape (m, d) or (d,), optional
        The points whose depth is wanted; by default `data`.
    directions : {"affine", "rotation", "shift", "subsets", "refined"}, default "affine"
        The first three project on lines, and name the invariance that they keep: normal to
        d observations, through two, or uniform. "subsets" projects along the point and
        d - 2 observations, on a plane, as in Theorem 2 of Dyckerhoff and Mozharovskyi.
        Each costs more, but is worth many directions. "refined" descends on a smoothed
        count, for each point by itself. It is the tightest beyond about five columns.
    n_directions : int or "all", optional
        By default 250 d, 5,000, 12,500 and 100 for the first four types, and for "refined"
        2 descents of up to 30 directions. All subsets give the exact depth.
    random_state : int, numpy.random.Generator or None, default 0
        The seed of the directions.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    ndarray of shape (m,)
        The approximate depths.

    See Also
    --------
    halfspace_bounds : A lower bound too, and a search for each point.

    Notes
    -----
    The halfspace depth is the least univariate depth over all projections [1]_. A finite set
    :math:`U` of directions thus gives the upper bound [2]_

    .. math::
        D(z) \le \frac1n \min_{u \in U} \min(\#\{i : u'x_i \le u'z\}, \#\{i : u'x_i \ge u'z\}).

    Random directions miss the best one by more as the dimension grows. Section 5 of [3]_
    suggests sampling the subsets.

    References
    ----------
    .. [1] Dyckerhoff, R. (2004). Data depths satisfying the projection property. AStA Advances
       in Statistical Analysis 88, 163-190.
    .. [2] Cuesta-Albertos, J. A. and Nieto-Reyes, A. (2008). The random Tukey depth.
       Computational Statistics and Data Analysis 52, 4979-4988.
    .. [3] Dyckerhoff, R. and Mozharovskyi, P. (2016). Exact computation of the halfspace depth.
       arXiv:1411.6927.

    Examples
    --------
    >>> from depthlib import approximate_halfspace_depth
    >>> square = [[0, 0], [0, 2], [2, 0], [2, 2]]
    >>> approximate_halfspace_depth(square, [[1, 1], [2, 2], [3, 1]])
    array([0.5 , 0.25, 0.  ])
    """
    check_choice("directions", directions, (*TYPES, "subsets", "refined"))
    count, rng = check_count(n_directions), check_random_state(random_state)
    scheduler = Scheduler(n_threads, progress, "approximate halfspace depth", FEWER_DIRECTIONS)
    sample, queries = check_data_and_points(data, points)
    if (directions == "subsets" and count == "all") or (
        directions == "refined" and count != "all" and sample.shape[1] <= 2
    ):
        return halfspace_depth(sample, queries, n_threads=n_threads, progress=progress)
    if directions not in TYPES:
        columns = Columns(sample, queries)
        distinct, _, copies = columns.distinct_points()
        if directions == "subsets":
            size, seed = int(count or USUAL_SUBSETS), int(rng.integers(2**62))
            job: HalfspaceJob = SubsetJob(columns, distinct, size, seed)
        else:
            size, seed = refining_steps(count, USUAL_DESCENTS), int(rng.integers(2**29))
            job = DescentJob(columns, distinct, size, seed)
        scheduler.run(job)
        return job.counts[copies] / len(sample)
    standardiser = standardiser_for(sample, directions)
    with scheduler.rounds():
        normals = draw_directions(standardiser, directions, count, rng, scheduler)
        counts = least_counts(standardiser, normals, queries, scheduler)
    if isinstance(standardiser, AffineSpan):
        counts *= standardiser.contains(queries)
    return counts / len(sample)


def least_counts(
    standardiser: Standardiser, directions: Matrix, points: Matrix, scheduler: Scheduler
) -> NDArray[np.intp]:
    """Return each point's least count over the directions and their opposites.

    As in the exact search, an observation within rounding of a boundary is inside.
    """
    (n, d), m = standardiser.sample.shape, len(points)
    sample, queries = standardiser.sample.T.copy(), standardiser.offsets(points).T.copy()
    row_roundoffs, roundoffs = (
        2 * roundoff_ratio(d) * np.abs(sample),
        2 * standardiser.roundoffs(points).T,
    )
    least, lock = np.full(m, n), threading.Lock()

    def lower(batch: Matrix) -> Matrix:
        heights, reach = batch @ sample, np.abs(batch) @ row_roundoffs
        raised, lowered = np.sort(heights + reach), np.sort(heights - reach)
        levels, reach = batch @ queries, np.abs(batch) @ roundoffs
        counts = np.empty(levels.shape, np.intp)
        for row, order in enumerate(np.argsort(levels)):  # sorted keys are found much faster
            above = n - np.searchsorted(raised[row], (levels[row] - reach[row])[order])
            below = np.searchsorted(lowered[row], (levels[row] + reach[row])[order], "right")
            counts[row, order] = np.minimum(above, below)
        with lock:
            np.minimum(least, counts.min(axis=0, initial=n), out=least)
        return np.empty(0)

    scheduler.map(lower, directions, batch_size(n + m))
    return least
