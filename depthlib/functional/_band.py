"""The band depth and the modified band depth."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._core.columns import Matrix
from depthlib._core.method import fit_and_score
from depthlib._core.scheduler import Scheduler
from depthlib.functional._bands import BandJob
from depthlib.functional._curves import CurveMethod, count_sides
from depthlib.functional._ranks import MissesJob


def band_depth(
    curves: ArrayLike,
    queries: ArrayLike | None = None,
    *,
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    r"""Compute the share of the pairs of curves whose band holds the whole of each query.

    Curves that cross often lie in few bands but their own, and then tie at 2 / n. The
    modified band depth tells them apart.

    Parameters
    ----------
    curves : array-like of shape (n, p)
        The sample: two or more curves, one a row, at the same p times.
    queries : array-like of shape (m, p) or (p,), optional
        The curves whose depth is wanted; by default `curves`.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    ndarray of shape (m,)
        The exact depths.

    See Also
    --------
    modified_band_depth : Gives credit for part of the time.

    Notes
    -----
    The bands of [1]_ are closed, so a curve that touches an edge is inside:

    .. math::
        BD(z) = \binom{n}{2}^{-1} \#\{i < j : \min(x_i(t), x_j(t)) \le z(t) \le
        \max(x_i(t), x_j(t)) \text{ for all } t\}.

    A query takes O(np) time. Each curve that ties with it at some times adds at most
    O(np / 64).

    References
    ----------
    .. [1] López-Pintado, S. and Romo, J. (2009). On the concept of depth for functional
       data. Journal of the American Statistical Association 104, 718-734.

    Examples
    --------
    >>> from depthlib import functional
    >>> curves = [[0, 0, 0], [0, 1, 2], [0, 2, 1], [0, 3, 3]]
    >>> 6 * functional.band_depth(curves, [[0, 1, 1], [0, 1, 4]])
    array([4., 0.])
    """
    return fit_and_score(BandDepth(), curves, queries, n_threads, progress)


def modified_band_depth(
    curves: ArrayLike,
    queries: ArrayLike | None = None,
    *,
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    r"""Compute the share of the time that each query spends in the band of a pair of curves.

    Parameters
    ----------
    curves : array-like of shape (n, p)
        The sample: two or more curves, one a row, at the same p times.
    queries : array-like of shape (m, p) or (p,), optional
        The curves whose depth is wanted; by default `curves`.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    ndarray of shape (m,)
        The exact depths.

    See Also
    --------
    integrated_depth : With ``depth="simplicial"`` it is the same, and takes an uneven grid.

    Notes
    -----
    Let :math:`a(t)` curves lie strictly above the query, and :math:`b(t)` strictly below.
    The depth of [1]_ is

    .. math::
        MBD(z) = 1 - \frac1p \sum_t \left[\binom{a(t)}{2} + \binom{b(t)}{2}\right]
        \Big/ \binom{n}{2}.

    It takes one sort at each time, and memory linear in the data.

    References
    ----------
    .. [1] López-Pintado, S. and Romo, J. (2009). On the concept of depth for functional
       data. Journal of the American Statistical Association 104, 718-734.

    Examples
    --------
    >>> from depthlib import functional
    >>> functional.modified_band_depth([[0, 0], [0, 1], [0, 2], [0, 3]]).round(3)
    array([0.75 , 0.917, 0.917, 0.75 ])
    """
    return fit_and_score(ModifiedBandDepth(), curves, queries, n_threads, progress)


class BandDepth(CurveMethod):
    """The share of the bands that hold a whole curve."""

    title = "band depth"
    fewest_curves = 2
    own_terms = 2

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        columns, is_own = self.ranked(points)
        job = BandJob(count_sides(columns, is_own, scheduler), is_own)
        scheduler.run(job)
        return job.counts / math.comb(columns.n, 2)


class ModifiedBandDepth(CurveMethod):
    """The share of the bands and times that hold a curve."""

    title = "modified band depth"
    fewest_curves = 2
    own_terms = 2

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        columns, is_own = self.ranked(points)
        job = MissesJob(columns, is_own)
        scheduler.run(job)
        bands = columns.d * math.comb(columns.n, 2)
        return (bands - job.misses.sum(axis=0)) / bands
