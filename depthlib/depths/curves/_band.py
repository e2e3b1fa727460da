"""The band depth and the modified band depth."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Matrix
from depthlib._checks.inputs import Sample
from depthlib._checks.options import check_flag
from depthlib._core.scheduler import Scheduler
from depthlib.depths._method import fit_and_score
from depthlib.depths.curves._bands import BandJob
from depthlib.depths.curves._curves import (
    CurveMethod,
    check_grid,
    count_sides,
    trapezoid_weights,
)
from depthlib.depths.curves._ranks import MissesJob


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
    grid: ArrayLike | None = None,
    allow_nan: bool = False,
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
    grid : array-like of shape (p,), optional
        Increasing numbers or dates. The mean over time then follows the trapezoid rule.
    allow_nan : bool, default False
        Whether curves may have gaps. A query is then judged on the times that it has, among the
        curves that have a value there. With no such time, its depth is NaN.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    ndarray of shape (m,)
        The exact depths.

    See Also
    --------
    integrated_depth : With ``depth="simplicial"`` it is the same, and takes several variables.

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
    return fit_and_score(
        ModifiedBandDepth(grid, allow_nan), curves, queries, n_threads, progress
    )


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
    takes_gaps = True
    fewest_curves = 2
    own_terms: int | None = 2

    def __init__(self, grid: ArrayLike | None = None, allow_nan: bool = False) -> None:
        self._grid, self.allow_nan = grid, check_flag("allow_nan", allow_nan)

    def prepare(self, sample: Sample, scheduler: Scheduler) -> None:
        curves, p = sample.values, sample.layout.d
        self._weights, self._n_gaps = np.ones(p), np.zeros(p, np.intp)
        if self._grid is not None:
            self._weights = trapezoid_weights(check_grid(self._grid, p))
        if self.allow_nan and np.isnan(curves).any():
            # A gap stands in as one more copy of the least value, and is then not counted.
            self._n_gaps, self.own_terms = np.isnan(curves).sum(axis=0), None
            curves = np.where(np.isnan(curves), np.nan_to_num(np.fmin.reduce(curves)), curves)
        super().prepare(sample._replace(values=curves), scheduler)

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        has_gaps = self.allow_nan and (self._n_gaps.any() or np.isnan(points).any())
        if has_gaps or self._grid is not None:
            return self._time_by_time(points, scheduler)
        columns, is_own = self.ranked(points)
        job = MissesJob(columns, is_own)
        scheduler.run(job)
        bands = columns.d * math.comb(columns.n, 2)
        return (bands - job.misses.sum(axis=0)) / bands

    def _time_by_time(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        is_gap, n = np.isnan(points), len(self._curves)
        sides = count_sides(*self.ranked(np.where(is_gap, self._curves[0], points)), scheduler)
        total, weight = np.zeros((2, len(points)))
        for time in np.flatnonzero(n - self._n_gaps >= 2):
            gaps, weights = self._n_gaps[time], self._weights[time] * ~is_gap[:, time]
            below = sides.below[time] - gaps * (sides.below[time] > 0)
            above = sides.above[time] - gaps * (sides.above[time] == n)
            misses = (below * (below - 1.0) + above * (above - 1.0)) / 2
            total += weights * (1 - misses / math.comb(n - gaps, 2))
            weight += weights
        return total / np.where(weight > 0, weight, np.nan)
