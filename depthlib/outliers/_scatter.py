"""The score of a row against a set of m rows, the *members*. It is our own construction.

Let S be the members' covariance, and D its diagonal. Where the rows are few for their d
columns, S is singular or noisy, so the scatter is shrunk:

    C = (1 - s) S + T,    T = max(s D, floors^2),    s = 0.2 / (1 + (m / d)^3).

T is diagonal. The *floors* are the least spreads that ties leave the columns. For an offset v
from the members' mean, the squared score is a mean of two distances:

    score^2 = (v' C^-1 v + w v' D^-1 v) / (1 + w),    w = tr(R) / tr(R^2).

The first is Mahalanobis's, and sees a broken relation between columns. But it counts a row that
is extreme in twenty like columns as extreme only once. The second is the sum of the squared
z-scores, and counts it more often. For the correlations R, that sum varies 1 / w times as much
as the first distance among clean rows, and without its weight it would drown that. A member is
scored against the other m - 1 rows.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from depthlib._checks.arrays import Mask, Matrix
from depthlib._core.columns import rowwise_product, unit_rows
from depthlib.location import Whitening

# Tuned: the share s when there are far fewer rows than columns. It halves at m = d, and is
# below 0.01 from three rows a column on, so it matters only where S cannot stand alone.
MOST_SHRINKAGE = 0.2
# Derived: with this share C keeps a condition that double precision can invert.
LEAST_SHRINKAGE = 1e-8
TINY = 1e-300  # It stands in for a divisor of zero.


def shrinkage_for(m: Any, d: int) -> Any:
    """Return the share s for m rows of d columns."""
    return np.maximum(MOST_SHRINKAGE / (1 + (m / d) ** 3), LEAST_SHRINKAGE)


class Freedom(NamedTuple):
    """The degrees of freedom of two chi-squared variables that resemble a squared score."""

    by_variance: float  # This one has the score's ratio of variance to squared mean.
    by_skewness: float  # This one has its skewness.


class ShrunkScatter(Whitening):
    """The mean and the scatter C of at least three rows.

    A scatter that is not `final` serves the search for the clean rows. It leaves out the
    z-scores. It also multiplies by BLAS, which is quicker, but rounds a row according to the
    other rows in the call. For rows whose gaps were filled, `unseen` is what the filling leaves
    out of their sums of products.
    """

    def __init__(
        self, rows: Matrix, floors: Matrix, final: bool = False, unseen: Matrix | None = None
    ) -> None:
        m, d = rows.shape
        self.size, self._floors, self._final = m, floors, final
        self.shrinkage = float(shrinkage_for(m, d))
        self.mean = rows.mean(axis=0)
        offsets = rows - self.mean
        self._sums_of_squares = _squared_lengths(offsets.T)
        if unseen is not None:
            self._sums_of_squares += np.maximum(unseen.diagonal(), 0)
        variances = self._sums_of_squares / (m - 1)
        self.deviation = np.maximum(np.sqrt(variances), floors)
        self._z_weight = _weight_of_z_scores(offsets / self.deviation) if final else 0.0
        # In these units T is the identity, so C = I + weight V'V for the members' offsets V.
        self.unit = np.maximum(
            np.sqrt(self.shrinkage * self._sums_of_squares / (m - 1)), floors
        )
        self._weight = (1 - self.shrinkage) / (m - 1)
        offsets /= self.unit
        if unseen is None:
            eigenvalues, self._axes = _eigensystem_of_products(offsets)
        else:
            products = offsets.T @ offsets + unseen / np.outer(self.unit, self.unit)
            eigenvalues, self._axes = np.linalg.eigh(products)
        # Along an axis with the eigenvalue e, C^-1/2 is 1 / sqrt(1 + weight e). Across all the
        # axes it is 1. So C^-1/2 = I + axes diag(contraction) axes'.
        self._contraction = 1 / np.sqrt(1 + self._weight * np.maximum(eigenvalues, 0)) - 1
        self._root = None
        if (
            m > d or unseen is not None
        ):  # For a wide table this d by d matrix would cost more than it saves.
            self._root = (self._axes * self._contraction) @ self._axes.T + np.eye(d)

    def coordinates(self, points: Matrix) -> Matrix:
        """Return C^-1/2 v, whose length is the Mahalanobis distance.

        The root is the symmetric one, so each entry stays as near to its column as it can.
        """
        return self._times_root((points - self.mean) / self.unit)

    def normal_of(self, white: Matrix) -> Matrix:
        """Return the a for which a'v is the z-score along this direction of the coordinates."""
        return np.asarray(self._times_root(unit_rows(white[None]))[0] / self.unit)

    @cached_property
    def precision(self) -> Matrix:
        """The matrix C^-1."""
        root = self._times_root(np.diag(1 / self.unit))
        return root @ root.T

    def terms(self, points: Matrix, is_member: Mask, is_gap: Mask | None = None) -> Matrix:
        """Return each column's part of the squared scores. A filled gap has no z-score."""
        by_scatter, by_z_scores = np.empty(points.shape), np.empty(points.shape)
        for rows, measure in (~is_member, self._of_new_rows), (is_member, self._of_members):
            by_scatter[rows], by_z_scores[rows] = measure(points[rows])
        if is_gap is not None:
            by_z_scores[is_gap] = 0
        return self._shared_out(by_scatter, by_z_scores)

    def given_the_rest(self, points: Matrix, is_member: Mask) -> tuple[Matrix, Matrix]:
        """Return P v and the diagonal of P, for the precision P = C^-1 without the row itself.

        The rest of its row puts cell j at an offset that is less by (P v)_j / P_jj, and leaves
        it the variance 1 / P_jj.
        """
        white, m = self.coordinates(points), self.size
        pulls, away = self._times_root(white) / self.unit, m / (m - 1)
        diagonal = (1 + self._axes**2 @ ((1 + self._contraction) ** 2 - 1)) / self.unit**2
        # Without a member, C loses weight away v v'. Sherman and Morrison give its inverse.
        lost = np.where(is_member, self._weight * away, 0)[:, None]
        growth = 1 / np.maximum(1 - lost * _squared_lengths(white)[:, None], 1e-12)
        precisions = np.maximum(diagonal, TINY) + lost * growth * pulls**2
        return np.where(is_member[:, None], away * growth, 1) * pulls, precisions

    def degrees_of_freedom(self, members: Matrix) -> Freedom:
        """Estimate them for the squared score of a new row, from some of the members.

        That score is a quadratic form v' A v. If the rows have the covariance V, it is like a
        chi-squared variable with

            tr(AV)^2 / tr((AV)^2)        degrees of freedom by its variance, and
            tr((AV)^2)^3 / tr((AV)^3)^2  by its skewness.

        With p_ij = v_i' A v_j / tr(AV), the mean of p_ij^2 over pairs of members estimates the
        scaled second trace, and that of p_ij p_jk p_ki over triples the third.
        """
        products = self._held_out_products(members)
        size = len(products)
        second = max(np.sum(products**2) / (size * (size - 1)), 1e-100)
        third = np.sum(products @ products * products) / (size * (size - 1) * (size - 2))
        by_variance = float(np.clip(1 / second, 1, members.shape[1]))
        by_skewness = second**3 / max(third, 1e-100) ** 2
        return Freedom(by_variance, float(np.clip(by_skewness, 1, by_variance)))

    def _of_new_rows(self, points: Matrix) -> tuple[Matrix, Matrix]:
        z_scores = (points - self.mean) / self.deviation
        return self.coordinates(points) ** 2, z_scores**2

    def _of_members(self, members: Matrix) -> tuple[Matrix, Matrix]:
        """Score each member against the others, without fitting them anew."""
        m = self.size
        # When a row leaves, the mean moves away from it, so its offset grows by this factor.
        away = m / (m - 1)
        squared_offsets = (members - self.mean) ** 2
        variances = np.maximum(self._sums_of_squares - away * squared_offsets, 0) / (m - 2)
        by_scatter = self._held_out_mahalanobis_terms(members, variances)
        by_z_scores = squared_offsets / np.maximum(variances, self._floors**2)
        return away**2 * by_scatter, away**2 * by_z_scores

    def _held_out_mahalanobis_terms(self, members: Matrix, variances: Matrix) -> Matrix:
        """Return the parts of v' C^-1 v for a C without v. `variances` are those without it."""
        m, white = self.size, self.coordinates(members)
        # C loses weight m / (m - 1) v v'. By Sherman and Morrison, q = v' C^-1 v then grows to
        # q / (1 - weight m / (m - 1) q).
        leverage = self._weight * (m / (m - 1)) * _squared_lengths(white)
        growth = 1 / np.maximum(1 - leverage, 1e-12)[:, None]
        # T shrinks too, by the factor 1 / ratio in each column. The distance is the least cost
        # of splitting v between S and T, and T's share is C^-1 v. Keeping that split, and
        # charging T's share at the new rate, gives a close upper bound.
        ratios = self.unit**2 / np.maximum(self.shrinkage * variances, self._floors**2)
        share_of_diagonal = self._times_root(white) * growth
        terms = growth * white**2 + share_of_diagonal**2 * (ratios - 1)
        return _without_negative_terms(terms)

    def _held_out_products(self, members: Matrix) -> Matrix:
        """Return p_ij for each two members, with A fitted without both, and zeros for i = j."""
        m, white = self.size, self.coordinates(members)
        # Leaving out the pair inverts their 2 by 2 block of I - H, for the hat matrix H.
        hat = 1 / m + self._weight * white @ white.T
        remainders = 1 - hat.diagonal()[:, None]
        determinants = np.maximum(remainders * remainders.T - hat**2, 1e-24)
        squares = (remainders / determinants - 1 - 1 / (m - 2)) / self._weight
        products = (hat / determinants - 1 / (m - 2)) / self._weight
        if self._final:
            z_scores = (members - self.mean) / self.deviation
            z_products = z_scores @ z_scores.T
            squares = self._mean_of(squares, z_products.diagonal())
            products = self._mean_of(products, z_products)
        is_pair = ~np.eye(len(members), dtype=bool)
        squared_trace = max((squares * squares.T)[is_pair].mean(), TINY)
        return np.where(is_pair, products, 0) / np.sqrt(squared_trace)

    def _shared_out(self, by_scatter: Matrix, by_z_scores: Matrix) -> Matrix:
        """Return each column's part of the mean of the two distances.

        What a column adds to the first beyond its squared z-score is due to a broken relation,
        and that has no one culprit. So this excess is pooled, and shared out in proportion to
        excess * sqrt(1 + z^2). That lays more on the extreme columns, and keeps the sum.
        """
        if not self._final:
            return by_scatter
        excess = np.maximum(by_scatter - by_z_scores, 0)
        blame = excess / (excess.max(axis=1, keepdims=True) + TINY) * np.sqrt(1 + by_z_scores)
        blame /= blame.sum(axis=1, keepdims=True) + TINY
        pooled = excess.sum(axis=1, keepdims=True)
        return self._mean_of(np.minimum(by_scatter, by_z_scores) + blame * pooled, by_z_scores)

    def _mean_of(self, by_scatter: Matrix, by_z_scores: Matrix) -> Matrix:
        return (by_scatter + self._z_weight * by_z_scores) / (1 + self._z_weight)

    def _times_root(self, offsets: Matrix) -> Matrix:
        times = rowwise_product if self._final else np.matmul
        if self._root is not None:
            return times(offsets, self._root)
        return offsets + times(times(offsets, self._axes) * self._contraction, self._axes.T)


def _weight_of_z_scores(z_scores: Matrix) -> float:
    """Return w, which is 1 for unrelated columns, and 1 / d for d equal ones."""
    m, d = z_scores.shape
    products = (z_scores.T @ z_scores if m > d else z_scores @ z_scores.T) / (m - 1)
    trace = np.trace(products)
    by_chance = trace**2 / m  # So much of tr(R^2) is noise.
    return float(trace / max(np.sum(products**2) - by_chance, trace)) if trace > 0 else 1.0


def _eigensystem_of_products(offsets: Matrix) -> tuple[Matrix, Matrix]:
    """Return the eigenvalues of V'V and its axes as columns, by the smaller of V'V and VV'."""
    m, d = offsets.shape
    if m > d:
        return np.linalg.eigh(offsets.T @ offsets)
    eigenvalues, left = np.linalg.eigh(offsets @ offsets.T)
    is_kept = eigenvalues > 1e-12 * eigenvalues[-1]
    eigenvalues = eigenvalues[is_kept]
    return eigenvalues, offsets.T @ (left[:, is_kept] / np.sqrt(eigenvalues))


def _without_negative_terms(terms: Matrix) -> Matrix:
    """Set the negative terms to zero, and scale the others so that each row keeps its sum."""
    total = np.maximum(terms.sum(axis=1, keepdims=True), 0)
    positive = np.maximum(terms, 0)
    return positive * (total / np.maximum(positive.sum(axis=1, keepdims=True), TINY))


def _squared_lengths(rows: Matrix) -> Matrix:
    return np.einsum("ij,ij->i", rows, rows)
