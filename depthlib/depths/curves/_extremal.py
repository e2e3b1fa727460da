"""The extremal depth."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Matrix
from depthlib._checks.inputs import Sample
from depthlib._core.columns import Columns
from depthlib._core.scheduler import Scheduler, batch_size
from depthlib.depths._method import fit_and_score
from depthlib.depths.curves._curves import CurveMethod, count_sides


def extremal_depth(
    curves: ArrayLike,
    queries: ArrayLike | None = None,
    *,
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    r"""Compute the share of the curves that are at least as extreme as each query.

    A curve is judged by its most extreme moments, so a short excursion makes it shallow.

    Parameters
    ----------
    curves : array-like of shape (n, p)
        The sample, one curve a row, at the same p times.
    queries : array-like of shape (m, p) or (p,), optional
        The curves whose depth is wanted; by default `curves`.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    ndarray of shape (m,)
        The exact depths, which are multiples of 1 / n.

    See Also
    --------
    modified_band_depth : Judges a curve by its average moment.

    Notes
    -----
    At each time the average rank :math:`r` is folded to :math:`\min(r, n + 1 - r)`. A curve's
    folded ranks are sorted, and curves are compared lexicographically: the lower is the more
    extreme [1]_ [2]_. A query with :math:`a` curves strictly above it and :math:`b` strictly
    below has the rank :math:`(n + 1 + b - a) / 2`. It does not join the sample.

    References
    ----------
    .. [1] Narisetty, N. N. and Nair, V. N. (2016). Extremal depth for functional data and
       applications. Journal of the American Statistical Association 111, 1705-1714.
    .. [2] Myllymäki, M., Mrkvička, T., Grabarnik, P., Seijo, H. and Hahn, U. (2017). Global
       envelope tests for spatial processes. Journal of the Royal Statistical Society B 79,
       381-404.

    Examples
    --------
    >>> from depthlib import functional
    >>> functional.extremal_depth([[1, 1, 1], [2, 2, 9], [3, 3, 3], [4, 4, 4], [5, 5, 5]])
    array([0.2, 0.6, 1. , 0.8, 0.4])
    """
    return fit_and_score(ExtremalDepth(), curves, queries, n_threads, progress)


class ExtremalDepth(CurveMethod):
    """It orders the sample's curves by their ranks once."""

    title = "extremal depth"

    def prepare(self, sample: Sample, scheduler: Scheduler) -> None:
        super().prepare(sample, scheduler)
        with scheduler.rounds():
            self._keys = _sorted_ranks(self._columns, True, scheduler)
        self._order = np.argsort(self._keys)

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        columns, is_own = self.ranked(points)
        with scheduler.rounds():
            keys = self._keys if is_own else _sorted_ranks(columns, False, scheduler)
        return np.searchsorted(self._keys, keys, side="right", sorter=self._order) / columns.n


def _sorted_ranks(columns: Columns, own: bool, scheduler: Scheduler) -> NDArray[np.bytes_]:
    """Return each curve's sorted folded ranks, as bytes that compare in the same order."""
    sides = count_sides(columns, own, scheduler)

    def keys(ranks: NDArray[np.intc]) -> NDArray[np.bytes_]:
        return np.sort(ranks.copy()).astype(">u4").view(f"S{4 * columns.d}")[:, 0]

    doubled = columns.n + 1 - np.abs(sides.below - sides.above)
    return scheduler.map(keys, doubled.T, batch_size(columns.d))
