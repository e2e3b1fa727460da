"""The Tukey median."""

from __future__ import annotations

from numpy.typing import ArrayLike

from depthlib._checks.inputs import check_data
from depthlib._checks.options import Seed, check_random_state
from depthlib._core.scheduler import Scheduler
from depthlib._core.span import AffineSpan
from depthlib.depths.halfspace._regions.climbing import deepest, has_exact_median, search
from depthlib.location._median import Median


def halfspace_median(
    data: ArrayLike,
    *,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: bool = True,
) -> Median:
    r"""Compute the Tukey median: the centroid of the deepest halfspace region.

    It is exact on the line, for up to 1,000,000 rows in the plane, and for up to 20,000 in
    three dimensions. Beyond, a seeded search returns a deep point, with `exact` false.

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
        With the attributes `location`, `depth` and `exact`. After a search, `depth` is the
        point's exact depth if that takes about a second, and else an upper bound on it.

    See Also
    --------
    halfspace_region : The region at any depth.
    spatial_median : A median that is quick in any dimension.

    Notes
    -----
    With the halfspace depth :math:`D`, it is the centre of gravity of
    :math:`\{z : D(z) = \max D\}`. It is affine equivariant, and its depth is at least 1 / (d +
    1). Its breakdown point is at least that for data in general position, and tends to 1 / 3
    for symmetric data in two or more dimensions [1]_.

    References
    ----------
    .. [1] Donoho, D. L. and Gasko, M. (1992). Breakdown properties of location estimates based
       on halfspace depth and projected outlyingness. The Annals of Statistics 20, 1803-1827.

    Examples
    --------
    >>> from depthlib import halfspace_median
    >>> halfspace_median([[0, 0], [0, 2], [2, 0], [2, 2], [1, 1]])
    Median(location=array([1., 1.]), depth=0.6, exact=True)
    """
    scheduler = Scheduler(n_threads, progress, "halfspace median")
    rng = check_random_state(random_state)
    span = AffineSpan(check_data(data).values)
    exact = has_exact_median(span)
    with scheduler.rounds():
        centre, count = deepest(span, scheduler) if exact else search(span, rng, scheduler)
    location = span.locations(centre[None])[0]
    return Median(location=location, depth=count / len(span.sample), exact=exact)
