"""How the variables of curves go together, and each curve's departure from that.

At each time, every variable is regressed on the others. Its residual is a curve of one
variable, which is judged as any other. The covariances are pooled over nearby times, and a
curve of the sample gets them without itself.
"""

from __future__ import annotations

import numpy as np

from depthlib._checks.arrays import Indices, Mask, Matrix
from depthlib._core.scheduler import batches
from depthlib.functional._views import mean_over_time
from depthlib.location import RowSet
from depthlib.outliers._gaps import with_spread_fill

# Set by judgement: the covariances are pooled over this share of the times on each side.
WINDOW = 0.1
# A curve whose mean squared distance is over this many times the median is left out of them.
# That choice is made this often.
FAR, ROUNDS = 4, 4
# This share of each variance is added to it, so that no covariance is singular.
RIDGE = 1e-6


class Relations:
    """The covariances of the variables. Curves come as deviations of shape (n, p, d)."""

    def __init__(self, curves: Matrix, scales: Matrix) -> None:
        self._scales, n = scales, len(curves)
        sizes = mean_over_time(((curves / scales) ** 2).reshape(n, -1))
        for _ in range(ROUNDS):
            is_kept = sizes <= FAR * np.median(sizes[np.isfinite(sizes)])
            self._fit(curves[is_kept])
            sizes = mean_over_time(self._squares(curves))

    def residuals(self, curves: Matrix) -> Matrix:
        """Return each variable's residual from the others. A gap in any is a gap in all."""
        residuals, is_member = np.empty_like(curves), self._holds(curves)
        for rows in batches(len(curves), self._sums.size // 8):
            offsets = curves[rows] - self._mean
            own = self._pooled(_products(offsets * is_member[rows, None, None]))
            precisions = self._inverse(self._sums - own)
            pulls = np.einsum("ntij,ntj->nti", precisions, offsets)
            residuals[rows] = pulls / np.einsum("ntii->nti", precisions)
        return residuals

    def outlyingness(self, curves: Matrix) -> Matrix:
        """Return vectors along the scaled deviations, as long as their Mahalanobis distances.

        Where a variable is missing, the others keep their scaled deviations.
        """
        scaled = curves / self._scales
        correlations = np.linalg.inv(self._precisions)
        spreads = np.sqrt(np.einsum("tii->ti", correlations))
        offsets = scaled * spreads
        squares = np.einsum("nti,tij,ntj->nt", offsets, self._precisions, offsets)
        lengths = (scaled**2).sum(axis=2)
        factors = np.sqrt(np.maximum(squares, 0) / np.where(lengths > 0, lengths, 1))
        return np.asarray(scaled * np.nan_to_num(factors, nan=1)[:, :, None])

    def _fit(self, members: Matrix) -> None:
        flat = members.reshape(len(members), -1)
        self._members = RowSet(flat)
        self._mean = with_spread_fill(flat).mean(axis=0).reshape(members.shape[1:])
        offsets = members - self._mean
        offsets[np.isnan(offsets).any(axis=2)] = 0
        self._sums = self._pooled(np.einsum("nti,ntj->tij", offsets, offsets))
        self._ridge = RIDGE * (np.einsum("tii->ti", self._sums) + self._scales**2)
        counts = np.count_nonzero(offsets.any(axis=2), axis=0)[:, None, None] * 1.0
        self._precisions = self._inverse(self._sums) * self._pooled(counts).clip(1)

    def _holds(self, curves: Matrix) -> Mask:
        return self._members.holds(curves.reshape(len(curves), self._mean.size))

    def _squares(self, curves: Matrix) -> Matrix:
        offsets = curves - self._mean
        squares = np.einsum("nti,tij,ntj->nt", offsets, self._precisions, offsets)
        # A curve that never has all its variables at once can do no harm.
        squares[np.isnan(squares).all(axis=1), 0] = 0
        return np.asarray(squares)

    def _inverse(self, sums: Matrix) -> Matrix:
        return np.linalg.inv(sums + self._ridge[:, :, None] * np.eye(sums.shape[-1]))

    def _pooled(self, products: Matrix) -> Matrix:
        """Add up matrices over a window of times, which are their third axis from the end."""
        p = products.shape[-3]
        times: Indices = np.arange(p)
        reach, totals = max(round(WINDOW * p), 1), np.cumsum(products, axis=-3)
        totals = np.insert(totals, 0, 0, axis=-3)
        ends, starts = np.minimum(times + reach + 1, p), np.maximum(times - reach, 0)
        return totals.take(ends, axis=-3) - totals.take(starts, axis=-3)


def _products(offsets: Matrix) -> Matrix:
    whole = np.where(np.isnan(offsets).any(axis=2, keepdims=True), 0, offsets)
    return whole[..., :, None] * whole[..., None, :]
