"""The data as the kernels take it, with what the rule for ties needs of each column."""

from __future__ import annotations

import numpy as np

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Indices, Matrix
from depthlib._core.derived_columns import spread_and_roundoff
from depthlib._core.jobs import absolute_roundoff
from depthlib._core.scaling import TOP, scale_data, scale_points

LEAST_SPREAD = 2.0**-750
# If the spread is below this share of the values, only four of their digits vary.
FAINT_SPREAD = 1e-12
# Its multiples spread evenly, modulo 1.
GOLDEN_RATIO = (1 + 5**0.5) / 2
# Ordering the points pays when the rows times the points exceed this.
WORTH_SORTING = 20_000


def rowwise_product(rows: Matrix, matrix: Matrix) -> Matrix:
    """Return ``rows @ matrix``. Unlike in BLAS, no row's rounding depends on the others."""
    return np.einsum("ij,jk->ik", rows, matrix)


def row_lengths(rows: Matrix) -> Matrix:
    """Return the length of each row; for narrow rows, in a third of the time of `norm`."""
    return np.asarray(np.sqrt(np.einsum("ij,ij->i", rows, rows)))


def padded_columns(rows: Matrix) -> Matrix:
    """Return the transpose, with zeros up to a whole number of vectors, for a kernel."""
    columns = np.zeros((rows.shape[1], len(rows) + -len(rows) % 8))
    columns[:, : len(rows)] = rows.T
    return columns


class Columns:
    """Checked data and points, scaled column by column, by powers of two, which is exact.

    Attributes
    ----------
    values : ndarray of shape (d, n)
        The data, one column a row.
    points : ndarray of shape (m, d)
        The points, in the same units.
    median, spread : ndarray of shape (d,)
        The spread is the median absolute deviation or, where that is zero or mere
        rounding, the median of the deviations that are not.
    seen_roundoff : ndarray of shape (d,)
        The rounding that a computed column shows, where it repeats a value inexactly.
    unit : ndarray of shape (d,)
        For a column of integers, which no rounding has touched, the scaled 1; else 0.
    """

    def __init__(self, data: Matrix, points: Matrix | None = None, warns: bool = True) -> None:
        self._warns = warns
        self.n, self.d = data.shape
        self.values, self.exponent, facts, doubtful = scale_data(data)
        self.median, self.spread = facts[0], facts[1]
        self.unit, self.seen_roundoff = facts[2], facts[3]
        self.points = data[:0] if points is None else self.scaled(points)
        for c in doubtful:
            self._settle_spread(c)

    @classmethod
    def computed(cls, vectors: Matrix, roundoff: Matrix) -> Columns:
        """Take computed vectors, whose entries near zero have a known roundoff."""
        columns = cls(vectors, np.zeros((1, vectors.shape[1])), warns=False)
        columns.unit[:], columns.spread[:], columns.seen_roundoff[:] = 0, 1, 0
        per_spread = absolute_roundoff(columns, columns.points)[0]
        columns.spread[:] = np.ldexp(roundoff, columns.exponent) / per_spread
        return columns

    def with_points(self, points: Matrix) -> Columns:
        """Return the same data with other points. Nothing is copied or changed."""
        columns = object.__new__(Columns)  # A small call would feel the cost of `copy.copy`.
        columns.__dict__ = self.__dict__.copy()
        columns.points = self.scaled(points)
        return columns

    def scaled(self, points: Matrix) -> Matrix:
        """Return points in the units of `values`."""
        return scale_points(points, self.exponent)

    def check_range(self) -> None:
        """Refuse outliers that would overflow where sizes matter, and not only directions."""
        for c in np.flatnonzero((self.spread > 0) & (self.spread < 2.0**TOP / 1e100)):
            raise ValueError(
                f"Column {c} of data has a value over 1e100 times its spread, in row "
                f"{np.abs(self.values[c]).argmax()}. Drop that row, or transform the column."
            )

    def _settle_spread(self, c: int) -> None:
        size, deviations = abs(self.median[c]), np.abs(self.values[c] - self.median[c])
        varying = np.sort(deviations[deviations > 0])
        if not len(varying):
            self.unit[c] = 0  # leaves a query's own rounding as the roundoff
            return
        typical = varying[(len(varying) - 1) // 2]
        self.spread[c] = self.spread[c] or typical
        if self.spread[c] < LEAST_SPREAD:
            raise ValueError(
                f"Column {c} of data has a value over 1e300 times its spread, which double "
                "precision cannot hold. Drop that row, or transform the column."
            )
        if self.unit[c]:
            return
        self.spread[c], self.seen_roundoff[c] = spread_and_roundoff(
            self.values[c], self.median[c], self.spread[c], self.exponent[c]
        )
        if self._warns and max(typical, self.spread[c]) <= FAINT_SPREAD * size:
            warn(
                f"Column {c} of data varies only after its 12th digit, so rounding hides "
                "part of its shape and near-ties count as ties. Subtract a constant from "
                "it before it is rounded, or leave it out."
            )

    def distinct_points(self, by_centrality: bool = False) -> tuple[Matrix, Indices, Indices]:
        """Return the distinct points, the most central first, as it may be refused.

        Central points take longest. Beyond the plane they are mixed evenly with the others,
        so that the pace of a call tells its length, unless `by_centrality` is set.

        With them come the row of each among the points, and the index that restores all
        the points. A small call skips this, unless `by_centrality` is set.
        """
        m = len(self.points)
        if m < 2 or (m * self.n < WORTH_SORTING and not by_centrality):
            return self.points, np.arange(m), np.arange(m)
        offsets = np.abs(self.points - self.median)
        with np.errstate(over="ignore"):
            distance = (offsets / np.where(self.spread > 0, self.spread, np.inf)).sum(axis=1)
        order = np.lexsort((*self.points.T, distance))
        ordered = self.points[order]
        is_new = np.concatenate([[True], (ordered[1:] != ordered[:-1]).any(axis=1)])
        copies = np.empty(m, np.intp)
        turns = np.arange(is_new.sum())
        if self.d > 2 and not by_centrality:
            turns = np.argsort(turns * GOLDEN_RATIO % 1)
        copies[order] = turns[np.cumsum(is_new) - 1]
        rows = order[is_new][np.argsort(turns)]
        return self.points[rows], rows, copies

    def unit_directions(self, directions: Matrix) -> Matrix:
        """Convert directions to the user's units, and give them length 1."""
        fraction, exponent = np.frexp(directions)
        exponent = np.where(fraction == 0, -(10**6), exponent + self.exponent)
        directions = np.ldexp(fraction, exponent - exponent.max(axis=1, keepdims=True))
        unit: Matrix = directions / np.linalg.norm(directions, axis=1, keepdims=True)
        return unit


def unit_rows(vectors: Matrix) -> Matrix:
    """Scale rows to length 1, but for any that are zero."""
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-300)
