"""The bagdistance."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Matrix
from depthlib._checks.inputs import check_data_and_points
from depthlib._checks.options import (
    Seed,
    check_choice,
    check_flag,
    check_integer,
    check_random_state,
)
from depthlib._core.directions import TYPES, check_count
from depthlib._core.scheduler import Scheduler
from depthlib._core.span import AffineSpan
from depthlib.bag._bag import Bag, approximate_bag, exact_bag
from depthlib.bag._stretch import warn_if_stretched
from depthlib.depths.halfspace._regions.carving import check_region_size
from depthlib.depths.halfspace._regions.climbing import has_exact_median

QUICKER = "Pass approx=True, with a smaller n_directions if need be."


@dataclass(frozen=True, eq=False, kw_only=True)
class Bagdistance:
    r"""The result of `bagdistance`.

    Attributes
    ----------
    bagdistance : ndarray of shape (m,)
        0 at the centre, and 1 on the edge of the bag. It may be infinite, never NaN.
    cutoff : float
        The root of the 0.99 quantile of chi-squared with `dimension` degrees of freedom.
        It is mrfDepth's, and no 1% test: docs/limits.md gives its false alarms.
    flag : ndarray of shape (m,)
        False for the points beyond the cutoff, as in mrfDepth.
    is_outlier : ndarray of shape (m,)
        True for those points.
    converged : ndarray of shape (m,)
        Whether each bisection ended within `max_iter` steps; all true if `exact`.
    dimension : int
        That of the data's affine span.
    hyperplane : ndarray of shape (d,) or None
        A unit vector orthogonal to that span, if it is not the whole space.
    center : ndarray of shape (d,)
        The Tukey median, or the deep point that stands in for it.
    exact : bool
        Whether the bag and the centre are exact.

    See Also
    --------
    bagdistance : The function that returns it.

    Notes
    -----
    A point is an outlier if its bagdistance [1]_ exceeds :math:`\sqrt{\chi^2_{k,0.99}}`, where
    :math:`k` is `dimension`.

    References
    ----------
    .. [1] Hubert, M., Rousseeuw, P. J. and Segaert, P. (2015). Multivariate functional outlier
       detection. Statistical Methods & Applications 24, 177-202.

    Examples
    --------
    >>> from depthlib import bagdistance
    >>> bagdistance([1, 2, 3, 4, 50]).is_outlier
    array([False, False, False, False,  True])
    """

    bagdistance: NDArray[np.float64]
    cutoff: float
    flag: NDArray[np.bool_]
    is_outlier: NDArray[np.bool_]
    converged: NDArray[np.bool_]
    dimension: int
    hyperplane: NDArray[np.float64] | None
    center: NDArray[np.float64]
    exact: bool


def bagdistance(
    data: ArrayLike,
    points: ArrayLike | None = None,
    *,
    approx: bool | None = None,
    max_iter: int = 100,
    directions: str = "affine",
    n_directions: int | str | None = None,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: bool = True,
) -> Bagdistance:
    r"""Compute the bagdistance of points.

    The bag is the smallest Tukey region that holds half the data. A point's bagdistance
    is its distance from the Tukey median, over that of the bag's edge in its direction.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    points : array-like of shape (m, d) or (d,), optional
        The points whose distance is wanted; by default `data`.
    approx : bool, optional
        True finds the edge by bisection on the approximate depth. False is exact, within
        the limits of `halfspace_region`. By default it is exact wherever
        `halfspace_median` is. On a line it always is.
    max_iter : int, default 100
        The most steps of the bisection.
    directions : {"affine", "rotation", "shift"}, default "affine"
        As in `approximate_halfspace_depth`. An exact bag uses none, so to be sure that
        they count, pass ``approx=True``.
    n_directions : int or "all", optional
        How many directions an approximate bag uses, as in `approximate_halfspace_depth`.
    random_state : int, numpy.random.Generator or None, default 0
        The seed of an approximate bag.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    Bagdistance
        The distances, the cutoff, the outliers, and how they were found.

    Warns
    -----
    RuntimeWarning
        If the data lies in a subspace, or the median on the edge of the bag. Points off
        the subspace, or in directions that leave the bag at once, are infinitely far.
        Also if, beyond the plane, the bag is the whole convex hull, or if a cluster of
        outliers has stretched it so far that they pass as ordinary.

    See Also
    --------
    depthlib.plot.bagplot : The picture, in the plane.
    find_outliers : Outliers at a chosen false alarm rate, in any dimension.

    Notes
    -----
    The bagdistance [1]_ of a point :math:`z` is

    .. math::
        \operatorname{bd}(z) = \frac{\|z - \theta\|}{\|c(z) - \theta\|},

    where :math:`\theta` is the Tukey median, and :math:`c(z)` is where the ray from
    :math:`\theta` through :math:`z` leaves the bag. It is affine invariant. Unlike a
    Mahalanobis distance it follows skewness, and unlike the halfspace depth it ranks points
    outside the convex hull.

    References
    ----------
    .. [1] Hubert, M., Rousseeuw, P. J. and Segaert, P. (2015). Multivariate functional outlier
       detection. Statistical Methods & Applications 24, 177-202.

    Examples
    --------
    >>> from depthlib import bagdistance
    >>> square = [[0, 0], [0, 2], [2, 0], [2, 2]]
    >>> result = bagdistance(square, [[1, 1], [2, 1], [5, 1]])
    >>> result.bagdistance.round(9), result.is_outlier
    (array([0., 1., 4.]), array([False, False,  True]))
    """
    check_integer("max_iter", max_iter, least=1)
    scheduler = Scheduler(n_threads, progress, "bagdistance", QUICKER)
    sample, queries = check_data_and_points(data, points)
    with scheduler.rounds():
        bag = fit_bag(sample, approx, directions, n_directions, random_state, scheduler)
        distances, converged = bag.distances(queries, max_iter, scheduler)
    span, far = bag.span, distances > bag.cutoff
    across = span.across(1)
    return Bagdistance(
        bagdistance=distances,
        cutoff=bag.cutoff,
        flag=~far,
        is_outlier=far,
        converged=converged,
        dimension=span.dimension,
        hyperplane=span.unit_normals(across)[0][0] if len(across) else None,
        center=span.locations(bag.centre[None])[0],
        exact=bag.metric is None,
    )


def fit_bag(
    data: Matrix,
    approx: bool | None,
    directions: str,
    n_directions: object,
    random_state: Seed,
    scheduler: Scheduler,
) -> Bag:
    """Check the options of `bagdistance`, and return the bag that they ask for."""
    check_choice("directions", directions, TYPES)
    count, rng = check_count(n_directions), check_random_state(random_state)
    span, d = AffineSpan(data), data.shape[1]
    approximate = not has_exact_median(span) if approx is None else check_flag("approx", approx)
    if span.dimension < d:
        warn(
            f"The data lies in a subspace of dimension {span.dimension}, of {d}. The bag is "
            "taken within it, and points off it have an infinite bagdistance."
        )
    if approximate and span.dimension > 1:
        bag = approximate_bag(span, data, directions, count, rng, scheduler)
    else:
        check_region_size(span)
        bag = exact_bag(span, data, 0.5, scheduler)
    if bag.count == 1 and span.dimension > 2 and len(data) >= 10:
        warn(
            "Half the rows lie on the convex hull, so the bag holds them all, and none lies "
            "beyond the cutoff. Use find_outliers, which works in any dimension."
        )
    else:
        warn_if_stretched(bag, data, bag.cutoff, scheduler)
    return bag
