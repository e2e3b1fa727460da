"""Proven bounds on the halfspace depth within a time limit."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.inputs import check_data_and_points
from depthlib._checks.options import check_seconds
from depthlib._core.columns import Columns
from depthlib._core.scheduler import MOST_STEPS, Scheduler
from depthlib.depths.halfspace._refusals import explaining_refusals
from depthlib.depths.halfspace._search.jobs import BoundsJob


@dataclass(frozen=True, eq=False, kw_only=True)
class HalfspaceBounds:
    """The result of `halfspace_bounds`.

    Attributes
    ----------
    lower, upper : ndarray of shape (m,)
        Each point's depth lies between them. Where they are equal it is exact.
    direction : ndarray of shape (m, d)
        Unit vectors that attain `upper`: it is the share of the rows x of the data
        with ``(x - point) @ direction >= 0``.

    See Also
    --------
    halfspace_bounds : The function that returns it.

    Notes
    -----
    The depth is a minimum over halfspaces [1]_, so any one of them bounds it from above.

    References
    ----------
    .. [1] Tukey, J. W. (1975). Mathematics and the picturing of data. Proceedings of the
       International Congress of Mathematicians, Vancouver, 2, 523-531.

    Examples
    --------
    >>> from depthlib import halfspace_bounds
    >>> halfspace_bounds([1, 2, 3, 4, 5], [2])
    HalfspaceBounds(lower=array([0.4]), upper=array([0.4]), direction=array([[-1.]]))
    """

    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    direction: NDArray[np.float64]


def halfspace_bounds(
    data: ArrayLike,
    points: ArrayLike | None = None,
    *,
    time_limit: float | None = None,
    n_threads: int | None = None,
    progress: bool = True,
) -> HalfspaceBounds:
    r"""Bound the halfspace depth of points, and find directions that attain the upper bound.

    Use it where the exact depth takes too long, or when you need the halfspace itself.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    points : array-like of shape (m, d) or (d,), optional
        The points whose depth is wanted; by default `data`.
    time_limit : float, optional
        Seconds for the whole call, which the points share. However short it is, each
        point takes a few passes over the data. With no limit the bounds meet.
    n_threads : int, optional
        As in `halfspace_depth`. Each point gets one thread, so that its direction does
        not depend on their number.
    progress : bool, default True
        Whether a call that lasts over two seconds shows a progress bar.

    Returns
    -------
    HalfspaceBounds
        With the attributes `lower`, `upper` and `direction`.

    Raises
    ------
    ValueError
        For bad input and, with no `time_limit`, for a point that would take over a day.

    See Also
    --------
    halfspace_depth : The exact depth alone, which is faster.

    Notes
    -----
    The depth [1]_ is the least of :math:`\#\{i : u'(x_i - z) \ge 0\} / n` over all directions
    :math:`u`. The best direction found gives the upper bound. The lower bound is a count that
    the search has proven no direction to fall below. Both are valid whenever the time ends, but
    depend on the machine's speed until they meet. Ties are resolved exactly, by Theorem 2
    of [2]_.

    References
    ----------
    .. [1] Tukey, J. W. (1975). Mathematics and the picturing of data. Proceedings of the
       International Congress of Mathematicians, Vancouver, 2, 523-531.
    .. [2] Dyckerhoff, R. and Mozharovskyi, P. (2016). Exact computation of the halfspace depth.
       arXiv:1411.6927.

    Examples
    --------
    >>> import numpy as np
    >>> from depthlib import halfspace_bounds
    >>> data = np.random.default_rng(0).normal(size=(1000, 50))
    >>> bounds = halfspace_bounds(data, np.zeros(50), time_limit=0.2)
    >>> bool(bounds.lower[0] < bounds.upper[0] < 0.5)
    True
    >>> bool(np.mean(data @ bounds.direction[0] >= 0) == bounds.upper[0])
    True
    """
    seconds = math.inf if time_limit is None else check_seconds("time_limit", time_limit)
    deadline = time.monotonic() + seconds
    quicker = "Give it a time_limit." if time_limit is None else None
    scheduler = Scheduler(n_threads, progress, "halfspace bounds", quicker)
    columns = Columns(*check_data_and_points(data, points))
    queries, rows, copies = columns.distinct_points(by_centrality=True)
    # Easy points come first, so that the time they leave goes to the hard ones.
    turn = slice(None, None, 1 if time_limit is None else -1)
    with explaining_refusals(columns.n, rows[turn], "auto"):
        job = BoundsJob(columns, queries[turn].copy(), MOST_STEPS, deadline - time.monotonic())
        scheduler.run(job)
    return HalfspaceBounds(
        lower=job.lower[turn][copies] / columns.n,
        upper=job.counts[turn][copies] / columns.n,
        direction=columns.unit_directions(job.directions[turn][copies]),
    )
