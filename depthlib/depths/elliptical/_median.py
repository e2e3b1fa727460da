"""The spherical and the elliptical median."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from depthlib._checks.arrays import Matrix
from depthlib._checks.inputs import check_data
from depthlib._checks.options import Seed, check_random_state
from depthlib._core.scheduler import Scheduler
from depthlib.depths.elliptical._annealing import AnnealingJob
from depthlib.depths.elliptical._circles import sweep_circles
from depthlib.depths.elliptical._depth import Balls
from depthlib.location import Metric, euclidean_metric, least_distance_point, scatter_metric
from depthlib.location._median import Median

CHAINS = 24
# One chain sweeps at most this many lines.
MOST_LINES = 12_000
# In a large sample it sweeps fewer, so that lines times balls times columns stay below this.
CHAIN_WORK = 4e8
# If the balls times the columns exceed this, the chains see a sample of the balls.
MOST_CELLS = 2**22
# The proof takes O(n^4 log n) time, so it is tried for up to this many rows in the plane.
MOST_FOR_PROOF = 70


def spherical_median(
    data: ArrayLike,
    *,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: bool = True,
) -> Median:
    r"""Seek the point of all space with the largest spherical depth.

    The depth is a step function with many peaks of almost one height, so different seeds
    may give different points. The maximum is proven on the line, and as a rule in the
    plane for up to 70 rows.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    random_state : int, numpy.random.Generator or None, default 0
        The seed of the search.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    Median
        With the attributes `location`, `depth` and `exact`.

    See Also
    --------
    spherical_depth : The depth that it maximises.
    elliptical_median : Its affine equivariant form.

    Notes
    -----
    The median [1]_ is a point :math:`z` with the most pairs :math:`i < j` for which
    :math:`(x_i - z)'(x_j - z) \le 0`. The search is simulated annealing along random lines. In
    the plane the maximum is attained on one of the pairs' circles, so a sweep round each can
    prove it.

    References
    ----------
    .. [1] Elmore, R. T., Hettmansperger, T. P. and Xuan, F. (2006). Spherical data depth and a
       multivariate median. In Data Depth: Robust Multivariate Analysis, Computational Geometry
       and Applications, DIMACS Series 72, 87-101.

    Examples
    --------
    >>> from depthlib import spherical_median
    >>> spherical_median([[0, 0], [0, 2], [2, 0], [2, 2]])
    Median(location=array([1., 1.]), depth=1.0, exact=True)
    """
    scheduler = Scheduler(n_threads, progress, "spherical median")
    rng = check_random_state(random_state)
    return _search(euclidean_metric(check_data(data)), rng, scheduler)


def elliptical_median(
    data: ArrayLike,
    *,
    scatter: str | ArrayLike = "tyler",
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: bool = True,
) -> Median:
    r"""Seek the point of all space with the largest elliptical depth.

    The search is that of `spherical_median`. For one seed it is affine equivariant.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    scatter : {"tyler", "covariance"} or array-like of shape (d, d), default "tyler"
        As in `elliptical_depth`. The covariance gives the transformation-retransformation
        median.
    random_state : int, numpy.random.Generator or None, default 0
        The seed of the search.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    Median
        With the attributes `location`, `depth` and `exact`.

    See Also
    --------
    elliptical_depth : The depth that it maximises.

    Notes
    -----
    The median [1]_ is a point :math:`z` with the most pairs :math:`i < j` for which
    :math:`(x_i - z)' C^{-1} (x_j - z) \le 0`. It is the spherical median of the rows
    :math:`C^{-1/2} x_i`, mapped back.

    References
    ----------
    .. [1] Elmore, R. T. (2005). An affine-invariant data depth based on random hyperellipses.
       Slides.

    Examples
    --------
    >>> from depthlib import elliptical_median
    >>> elliptical_median([[0, 0], [0, 2], [200, 0], [200, 2]]).location.round(9)
    array([100.,   1.])
    """
    scheduler = Scheduler(n_threads, progress, "elliptical median")
    rng = check_random_state(random_state)
    return _search(scatter_metric(check_data(data), scatter), rng, scheduler)


def _search(metric: Metric, rng: np.random.Generator, scheduler: Scheduler) -> Median:
    data, (n, d) = metric.data, metric.data.shape
    distinct, firsts, repeats = np.unique(data, axis=0, return_index=True, return_counts=True)
    if d == 1 or len(distinct) == 1:
        above = n - np.cumsum(repeats)
        below = n - above - repeats
        location = distinct[[np.argmin(above * (above - 1) + below * (below - 1))]]
        depth = float(Balls(metric).depths(location, scheduler)[0])
        return Median(location=location[0], depth=depth, exact=True)

    rows = metric.coordinates(data)
    start = least_distance_point(rows).point
    radii = np.linalg.norm(rows - start, axis=1)
    unit = np.median(radii[radii > 1e-12 * np.median(radii)])
    rows, radii = (rows - start) / unit, radii / unit
    # An observation lies on all its own spheres, so the depth has a spike there.
    most = int(4e10 / (n * n * (d + 4))) + 4
    spikes = np.union1d(
        firsts[np.argsort(radii[firsts])[:most]], firsts[np.argsort(-repeats)[: most // 4]]
    )
    bound = n * (n - 1) // 2
    with scheduler.rounds():
        found = [np.zeros((1, d)), _anneal(rows, radii, rng, scheduler)]
        if d == 2 and n <= MOST_FOR_PROOF:
            bound, peaks = sweep_circles(rows, scheduler)
            found.append(peaks)
        places = np.vstack([metric.locations(start + unit * np.vstack(found)), data[spikes]])
        depths = Balls(metric).depths(places, scheduler)
    best = depths.argmax()
    proven = round(depths[best] * n * (n - 1) / 2) >= bound
    return Median(location=places[best], depth=float(depths[best]), exact=bool(proven))


def _anneal(
    rows: Matrix, radii: Matrix, rng: np.random.Generator, scheduler: Scheduler
) -> Matrix:
    n, d = rows.shape
    most = max(MOST_CELLS // (d + 8), 1000)
    if n * (n - 1) // 2 <= most:
        i, j = np.triu_indices(n, 1)
    else:
        i = np.arange(most) % n
        j = (i + rng.integers(1, n, most)) % n
    padding = -len(i) % 8
    centres = np.pad((rows[i] + rows[j]).T / 2, [(0, 1), (0, padding)], constant_values=1)
    powers = np.pad((rows[i] * rows[j]).sum(axis=1), (0, padding), constant_values=1e300)
    spokes = rows / np.maximum(radii, 1)[:, None]
    lines = int(min(MOST_LINES, 40 * n * d, max(CHAIN_WORK / (len(i) * (d + 8)), 30)))
    seed = int(rng.integers(2**62))
    job = AnnealingJob(np.ascontiguousarray(centres), powers, spokes, CHAINS, lines, seed)
    scheduler.run(job)
    return job.found
