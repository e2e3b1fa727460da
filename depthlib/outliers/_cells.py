"""Score each cell against the rest of its row, and let the worst one enter the row's score.

Among many correlated columns, one wrong cell adds little to a sum over all of them. But it lies
far from what the other cells predict. So a row's squared score is at least that of a row which
is as rare as its worst cell.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from depthlib._checks.arrays import Mask, Matrix
from depthlib.outliers._gaps import complete, gaps_by_count, terms_with_gaps
from depthlib.outliers._scatter import Freedom, ShrunkScatter

# Set by judgement: the worst cell gets this share of the false alarms, beside those of the sum.
CELL_SHARE = 0.25
# Tuned: a row's noise is estimated from its other cells, and this many more of the usual size.
PRIOR_CELLS = 4
# As in DDC (Rousseeuw and Van den Bossche 2018), a cell can be odd beyond the normal 99%
# points.
ODD = 2.576
# A bound on the time: so many cells of a row are set aside one by one.
MOST_ROUNDS = 10


class Prediction(NamedTuple):
    """What the rest of its row suggests for each cell, and the cell's z-score about that."""

    expected: Matrix
    z_scores: Matrix  # It is 0 for a gap.
    squares: Matrix  # each row's squared Mahalanobis distance


def predict_cells(scatter: ShrunkScatter, points: Matrix, is_member: Mask) -> Prediction:
    """Predict each cell from the other observed cells. A member is held out."""
    is_gap, completed = np.isnan(points), complete(scatter, points).rows
    pulls, precisions = scatter.given_the_rest(completed, is_member)
    if is_gap.any():
        # With the gaps M unknown, the precision of cell j falls by P_jM (P_MM)^-1 P_Mj.
        for rows, gaps, covariances in gaps_by_count(is_gap, scatter.precision):
            links = scatter.precision[gaps]
            lost = (links * (covariances @ links)).sum(axis=1)
            precisions[rows] = np.maximum(precisions[rows] - lost, 1e-12 * precisions[rows])
        pulls[is_gap] = 0
    squares = np.einsum("ij,ij->i", completed - scatter.mean, pulls)
    return Prediction(completed - pulls / precisions, pulls / np.sqrt(precisions), squares)


class Scorer:
    """The final score against a scatter. `sample` has some of its members."""

    def __init__(self, scatter: ShrunkScatter, freedom: Freedom, sample: Matrix) -> None:
        self.scatter, self.freedom = scatter, freedom
        are_members, (m, d) = np.ones(len(sample), bool), (scatter.size, sample.shape[1])
        squares = terms_with_gaps(scatter, sample, are_members, freedom).sum(axis=1)
        self._unit = squares.mean() / freedom.by_variance
        # A regression on few rows predicts a new one worse than its own residuals say.
        z_scores = predict_cells(scatter, sample, are_members).z_scores
        self._cell_variance = max(float(np.mean(z_scores[~np.isnan(sample)] ** 2)), 1)
        self._cell_freedom = max(m - d, m / 2, 2)

    def terms(self, points: Matrix, is_member: Mask) -> Matrix:
        """Return each column's part of the squared scores."""
        plain = terms_with_gaps(self.scatter, points, is_member, self.freedom)
        return self.raised(plain, points, is_member)

    def raised(self, terms: Matrix, points: Matrix, is_member: Mask) -> Matrix:
        """Add to the part of each row's worst cell whatever its square falls short by."""
        n_cells = np.count_nonzero(~np.isnan(points), axis=1)
        _, z_scores, squares = predict_cells(self.scatter, points, is_member)
        worst = np.arange(len(points)), np.abs(z_scores).argmax(axis=1)
        # In a row that is noisy throughout, the worst cell is no more wrong than the others.
        rest = np.maximum(squares - z_scores[worst] ** 2, 0)
        noise = (rest + PRIOR_CELLS * self._cell_variance) / (n_cells - 1 + PRIOR_CELLS)
        sizes = np.abs(z_scores[worst]) / np.sqrt(np.maximum(noise, self._cell_variance))
        excess = self._as_a_row(sizes, n_cells) - terms.sum(axis=1)
        terms[worst] += np.where(n_cells > 1, np.maximum(excess, 0), 0)
        return terms

    def odd_cells(self, points: Matrix, is_member: Mask, cutoff: float) -> Mask:
        """Mark the cells that explain why these points pass the cutoff.

        One wrong cell taints the scores of the others. So the worst is taken for a gap, and the
        rest is scored again, until the row is no outlier. Where no cell is odd for its row,
        those count that are odd for their columns.
        """
        rest, is_odd = points.copy(), np.zeros(points.shape, bool)
        in_column = np.nan_to_num((points - self.scatter.mean) / self.scatter.deviation)
        open_rows = np.arange(len(points))
        for round_ in range(MOST_ROUNDS + 1):
            in_row = predict_cells(self.scatter, rest[open_rows], is_member[open_rows]).z_scores
            can_be_odd = (np.abs(in_row) > ODD) & (round_ < MOST_ROUNDS)
            has_one = can_be_odd.any(axis=1)
            diffuse, open_rows = open_rows[~has_one], open_rows[has_one]
            is_odd[diffuse] |= np.abs(in_column[diffuse]) > ODD
            # Setting a cell aside takes both of these from the sum of the row.
            gains = np.where(
                can_be_odd[has_one], in_row[has_one] ** 2 + in_column[open_rows] ** 2, 0
            )
            worst = open_rows, gains.argmax(axis=1)
            is_odd[worst], rest[worst] = True, np.nan
            open_rows = open_rows[~np.isnan(rest[open_rows]).all(axis=1)]
            if not len(open_rows):
                break
            squares = self.terms(rest[open_rows], is_member[open_rows]).sum(axis=1)
            open_rows = open_rows[squares > cutoff**2]
        return is_odd

    def _as_a_row(self, sizes: Matrix, n_cells: Matrix) -> Matrix:
        """Return the squared scores that are as rare as such a worst cell, over CELL_SHARE.

        A cell's score is about Student's t, and Bonferroni's bound gives the chance of the
        worst. A squared score is about chi-squared, with the quantiles of Cornish and Fisher.
        """
        freedom, (f, g) = self._cell_freedom, self.freedom
        squares = sizes**2
        normal = np.sqrt((freedom - 0.5) * np.log1p(squares / freedom))
        log_chances = np.log(2 * n_cells / CELL_SHARE) + log_ndtr(-normal)
        z = -ndtri_exp(np.minimum(log_chances, math.log(0.5)))
        quantiles = f + z * math.sqrt(2 * f) + 2 / 3 * (z**2 - 1) * math.sqrt(f / g)
        return np.where(z > 0, self._unit * quantiles, 0)
