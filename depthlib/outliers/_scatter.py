"""Distances from a set of rows, by a shrunk covariance. Each member is held out of its own.

The scatter is (1 - s) S + T. S is the covariance of the m rows, and T is diagonal: s times
their variances, but no less than the columns' floors. The share s falls fast with d / m, so it
matters only where the rows are too few for a covariance of their own.

A squared distance is the mean of the Mahalanobis one by that scatter and the sum of the squared
z-scores. The first alone sees a broken relation between columns; but it counts a row that is
extreme in twenty like columns as extreme only once.
"""

from __future__ import annotations

import numpy as np

from depthlib._core.columns import Mask, Matrix, rowwise_product

MOST_SHRINKAGE = 0.2
LEAST_SHRINKAGE = 1e-8
PAIRED_ROWS = 300  # their pairs give the degrees of freedom


class ShrunkScatter:
    """The mean and scatter of at least three rows.

    One that is not `final` serves the search: it leaves out the z-scores, and uses BLAS, whose
    rounding of a row depends on the others.
    """

    def __init__(self, rows: Matrix, floors: Matrix, final: bool = False) -> None:
        m, d = rows.shape
        self.size, self._final = m, final
        self._shrinkage = max(MOST_SHRINKAGE / (1 + (m / d) ** 3), LEAST_SHRINKAGE)
        self._weight = (1 - self._shrinkage) / (m - 1)
        self.mean, self._floors = rows.mean(axis=0), floors
        offsets = rows - self.mean
        self._sums = _squared_lengths(offsets.T)
        self._deviation = np.maximum(np.sqrt(self._sums / (m - 1)), floors)
        self._unit = np.maximum(np.sqrt(self._shrinkage * self._sums / (m - 1)), floors)
        offsets /= self._unit  # in these units T is the identity
        if m > d:
            variances, self._axes = np.linalg.eigh(offsets.T @ offsets)
        else:
            variances, left = np.linalg.eigh(offsets @ offsets.T)
            kept = variances > 1e-12 * variances[-1]
            variances = variances[kept]
            self._axes = offsets.T @ (left[:, kept] / np.sqrt(variances))
        self._shrink = 1 / np.sqrt(1 + self._weight * np.maximum(variances, 0)) - 1
        self._root = (self._axes * self._shrink) @ self._axes.T + np.eye(d) if m > d else None

    def whitened(self, points: Matrix) -> Matrix:
        """Return offsets whose length is the Mahalanobis distance.

        The root is the symmetric one, so each entry stays as near to its column as it can.
        """
        return self._times_root((points - self.mean) / self._unit)

    def terms(self, points: Matrix, is_member: Mask) -> Matrix:
        """Return each column's part of the points' squared distances."""
        terms, others = np.empty(points.shape), points[~is_member]
        z_scores = (others - self.mean) / self._deviation
        terms[~is_member] = self._columns_parts(self.whitened(others) ** 2, z_scores**2)
        terms[is_member] = self._held_out_terms(points[is_member])
        return terms

    def _held_out_terms(self, members: Matrix) -> Matrix:
        m, white = self.size, self.whitened(members)
        away = m / (m - 1)  # the mean moves away from the row that leaves
        offsets, squares = (members - self.mean) ** 2, _squared_lengths(white)
        variances = np.maximum(self._sums - away * offsets, 0) / (m - 2)
        growth = 1 / np.maximum(1 - self._weight * away * squares, 1e-12)  # Sherman-Morrison
        # T changes too. Keeping the row's split between S and T gives a close upper bound.
        ratios = self._unit**2 / np.maximum(self._shrinkage * variances, self._floors**2)
        more = (self._times_root(white) * growth[:, None]) ** 2 * (ratios - 1)
        terms = growth[:, None] * white**2 + more
        total = np.maximum(terms.sum(axis=1, keepdims=True), 0)
        terms = np.maximum(terms, 0)
        terms *= total / np.maximum(terms.sum(axis=1, keepdims=True), 1e-300)
        z_squares = offsets / np.maximum(variances, self._floors**2)
        return self._columns_parts(away**2 * terms, away**2 * z_squares)

    def degrees_of_freedom(self, members: Matrix) -> tuple[float, float]:
        """Return those of a chi-squared with the variance, and the skewness, of a new square.

        They come from the products of pairs of members that are both held out.
        """
        m, part = self.size, members[:: -(-len(members) // PAIRED_ROWS)]
        white, z_scores = self.whitened(part), (part - self.mean) / self._deviation
        hat, plain = 1 / m + self._weight * white @ white.T, z_scores @ z_scores.T
        left = 1 - hat.diagonal()[:, None]
        determinants = np.maximum(left * left.T - hat**2, 1e-24)
        lengths = (left / determinants - 1 - 1 / (m - 2)) / self._weight
        lengths = self._mix(lengths, plain.diagonal())
        products = self._mix((hat / determinants - 1 / (m - 2)) / self._weight, plain)
        size, pairs = len(part), ~np.eye(len(part), dtype=bool)
        products = products * pairs / np.sqrt(max((lengths * lengths.T)[pairs].mean(), 1e-300))
        second = max(np.sum(products**2) / (size * (size - 1)), 1e-100)
        third = np.sum(products @ products * products) / (size * (size - 1) * (size - 2))
        by_variance = float(np.clip(1 / second, 1, members.shape[1]))
        by_skewness = second**3 / max(third, 1e-100) ** 2
        return by_variance, float(np.clip(by_skewness, 1, by_variance))

    def _columns_parts(self, by_scatter: Matrix, by_z_scores: Matrix) -> Matrix:
        """Mix the two. A broken relation has no one culprit, so extreme columns get more."""
        if not self._final:
            return by_scatter
        excess = np.maximum(by_scatter - by_z_scores, 0)
        blame = excess / (excess.max(axis=1, keepdims=True) + 1e-300) * np.sqrt(1 + by_z_scores)
        blame /= blame.sum(axis=1, keepdims=True) + 1e-300
        shifted = np.minimum(by_scatter, by_z_scores) + blame * excess.sum(
            axis=1, keepdims=True
        )
        return self._mix(shifted, by_z_scores)

    def _mix(self, by_scatter: Matrix, by_z_scores: Matrix) -> Matrix:
        return (by_scatter + by_z_scores) / 2 if self._final else by_scatter

    def _times_root(self, offsets: Matrix) -> Matrix:
        times = rowwise_product if self._final else np.matmul
        if self._root is not None:
            return times(offsets, self._root)
        return offsets + times(times(offsets, self._axes) * self._shrink, self._axes.T)


def _squared_lengths(rows: Matrix) -> Matrix:
    return np.einsum("ij,ij->i", rows, rows)
