"""The data as the kernels take it, with what the rule for ties needs of each column."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from depthlib._core.alerts import warn
from depthlib._core.jobs import absolute_uncertainty

Matrix = NDArray[np.float64]
Indices = NDArray[np.intp]

# Each column is scaled by a power of two, which is exact, so that its largest value is
# near 2**TOP. Differences cannot overflow there, and small spreads cannot underflow.
TOP = 400
LEAST_SPREAD = 2.0**-750
FAINT_SPREAD = 1e-12  # relative to the values: only four of their digits then vary
SAMPLE_SIZE = 2047  # of more rows, a fixed sample gives the median and the spread
SAMPLE = np.sort(np.arange(1, SAMPLE_SIZE + 1) ** 2 * 0.6180339887498949 % 1)
WORTH_SORTING = 20_000  # rows times points, above which ordering the points pays


class Columns:
    """Checked data and points, scaled column by column.

    Attributes
    ----------
    values : ndarray of shape (d, n)
        The data, one column a row.
    points : ndarray of shape (m, d)
        The points, in the same units.
    median, spread : ndarray of shape (d,)
        The spread is the median absolute deviation or, where that is zero, the median
        of the deviations that are not.
    unit : ndarray of shape (d,)
        For a column of integers, which no rounding has touched, the scaled 1; else 0.
    """

    def __init__(self, data: Matrix, points: Matrix, warns: bool = True) -> None:
        self._warns = warns
        self.n, self.d = data.shape
        self.values = values = np.empty((self.d, self.n))
        for start in range(0, self.n, SAMPLE_SIZE):  # in blocks that stay in the cache
            values[:, start : start + SAMPLE_SIZE] = data[start : start + SAMPLE_SIZE].T
        largest = np.maximum(values.max(axis=1), -values.min(axis=1))
        sample = values if self.n <= SAMPLE_SIZE else values[:, (SAMPLE * self.n).astype(int)]
        whole = (largest < 2.0**53) & (sample == np.rint(sample)).all(axis=1)
        if sample is not values and whole.any():
            whole &= (values == np.rint(values)).all(axis=1)
        self.exponent = TOP - np.frexp(largest)[1]
        self.unit = np.ldexp(whole * 1.0, self.exponent)
        self.points = self.scaled(points)
        sample = np.ldexp(sample, self.exponent[:, None])
        if self.exponent.max() < 1000:  # a product is much faster than ldexp
            values *= np.ldexp(1.0, self.exponent)[:, None]
        else:
            np.ldexp(values, self.exponent[:, None], out=values)

        middle = (sample.shape[1] - 1) // 2
        self.median = np.partition(sample, middle)[:, middle].copy()
        self.spread = np.partition(abs(sample - self.median[:, None]), middle)[:, middle].copy()
        faint = self.spread <= np.maximum(FAINT_SPREAD * np.abs(self.median), LEAST_SPREAD)
        for c in np.flatnonzero(faint):
            self._settle_faint_spread(int(c), np.abs(values[c] - self.median[c]))

    @classmethod
    def uncertain(cls, vectors: Matrix, doubt: Matrix) -> Columns:
        """Take computed vectors, whose entries near zero have a known uncertainty."""
        columns = cls(vectors, np.zeros((1, vectors.shape[1])), warns=False)
        columns.unit[:], columns.spread[:] = 0, 1
        per_spread = absolute_uncertainty(columns, columns.points)[0]
        columns.spread[:] = np.ldexp(doubt, columns.exponent) / per_spread
        return columns

    def scaled(self, points: Matrix) -> Matrix:
        """Return points in the units of `values`."""
        with np.errstate(over="ignore"):  # a point that far out stays outside the hull
            scaled: Matrix = np.ldexp(points, self.exponent, order="C")
        return np.clip(scaled, -(2.0 ** (TOP + 60)), 2.0 ** (TOP + 60), out=scaled)

    def check_range(self) -> None:
        """Refuse outliers that would overflow where sizes matter, and not only directions."""
        for c in np.flatnonzero((self.spread > 0) & (self.spread < 2.0**TOP / 1e100)):
            raise ValueError(
                f"Column {c} of data has a value over 1e100 times its spread, in row "
                f"{np.abs(self.values[c]).argmax()}. Drop that row, or transform the column."
            )

    def _settle_faint_spread(self, c: int, deviations: Matrix) -> None:
        size = abs(self.median[c])
        varying = np.sort(deviations[deviations > 0])
        if not len(varying):
            self.unit[c] = 0  # leaves a query's own rounding as the uncertainty
            return
        typical = varying[(len(varying) - 1) // 2]
        self.spread[c] = self.spread[c] or typical
        if self.spread[c] < LEAST_SPREAD:
            raise ValueError(
                f"Column {c} of data has a value over 1e300 times its spread, which double "
                "precision cannot hold. Drop that row, or transform the column."
            )
        if self._warns and typical <= FAINT_SPREAD * size and not self.unit[c]:
            warn(
                f"Column {c} of data varies only after its 12th digit, so rounding hides "
                "part of its shape and near-ties count as ties. Subtract a constant from "
                "it before it is rounded, or leave it out."
            )

    def distinct_points(self, always: bool = False) -> tuple[Matrix, Indices, Indices]:
        """Return the distinct points, central ones first, as those take longest.

        With them come the row of each among the points, and the index that restores all
        the points. A small call skips this, unless `always` is set.
        """
        m = len(self.points)
        if m < 2 or (m * self.n < WORTH_SORTING and not always):
            return self.points, np.arange(m), np.arange(m)
        offsets = np.abs(self.points - self.median)
        with np.errstate(over="ignore"):
            distance = (offsets / np.where(self.spread > 0, self.spread, np.inf)).sum(axis=1)
        order = np.lexsort((*self.points.T, distance))
        ordered = self.points[order]
        is_new = np.concatenate([[True], (ordered[1:] != ordered[:-1]).any(axis=1)])
        copies = np.empty(m, np.intp)
        copies[order] = np.cumsum(is_new) - 1
        return ordered[is_new], order[is_new], copies

    def slopes(self) -> tuple[float, float]:
        """Return the median of dx / dy about the centre of planar data, and its spread."""
        dx, dy = self.values[:, :: self.n // 500 + 1] - self.median[:, None]
        with np.errstate(all="ignore"):
            slopes = dx / dy
        slopes = np.sort(slopes[np.abs(slopes) < 1e150])
        if not len(slopes):
            return 0.0, 1.0
        low, middle, high = slopes[np.arange(1, 4) * len(slopes) // 4]
        # With less spread, rounding in the shear could move a point to another bucket.
        return float(middle), float(max((high - low) / 2, 1e-8 * abs(middle)) or 1)

    def unit_directions(self, directions: Matrix) -> Matrix:
        """Convert directions to the user's units, and give them length 1."""
        fraction, exponent = np.frexp(directions)
        exponent = np.where(fraction == 0, -(10**6), exponent + self.exponent)
        directions = np.ldexp(fraction, exponent - exponent.max(axis=1, keepdims=True))
        unit: Matrix = directions / np.linalg.norm(directions, axis=1, keepdims=True)
        return unit
