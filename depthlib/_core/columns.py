"""The data as the kernels take it, with what the rule for ties needs of each column."""

from __future__ import annotations

import warnings

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]
Indices = NDArray[np.intp]

# Each column is scaled by a power of two, which is exact, so that its largest value is
# near 2**TOP. Differences cannot overflow there, and small spreads cannot underflow.
TOP = 400
LEAST_SPREAD = 2.0**-750
FAINT_SPREAD = 1e-12  # relative to the values: only four of their digits then vary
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

    def __init__(self, data: Matrix, points: Matrix) -> None:
        self.n, self.d = data.shape
        values = np.array(data.T, order="C")
        largest = np.abs(values).max(axis=1)
        whole = (largest < 2.0**53) & (values == np.rint(values)).all(axis=1)
        self.exponent = TOP - np.frexp(largest)[1]
        self.values = np.ldexp(values, self.exponent[:, None], out=values)
        self.unit = np.ldexp(whole * 1.0, self.exponent)
        with np.errstate(over="ignore"):  # a point that far out stays outside the hull
            scaled = np.ldexp(points, self.exponent, order="C")
        self.points = np.clip(scaled, -(2.0 ** (TOP + 60)), 2.0 ** (TOP + 60), out=scaled)

        middle = (self.n - 1) // 2
        self.median = np.partition(values, middle)[:, middle].copy()
        deviations = np.abs(values - self.median[:, None])
        self.spread = np.partition(deviations, middle)[:, middle].copy()
        faint = self.spread <= np.maximum(FAINT_SPREAD * np.abs(self.median), LEAST_SPREAD)
        for c in np.flatnonzero(faint):
            self._settle_faint_spread(int(c), deviations[c])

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
        if typical <= FAINT_SPREAD * size and not self.unit[c]:
            warnings.warn(
                f"Column {c} of data varies only after its 12th digit, so rounding hides "
                "part of its shape and near-ties count as ties. Subtract a constant from "
                "it before it is rounded, or leave it out.",
                RuntimeWarning,
                stacklevel=4,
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
