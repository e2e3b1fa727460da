"""Rows with gaps: their mean and scatter by EM, and a score on the columns that they have.

If a row's missing cells get their conditional means, its Mahalanobis distance is just that of
its observed cells. So such a *completed* row can be scored as a whole row is. The EM algorithm
(Dempster, Laird and Rubin 1977) completes the rows, adds their conditional covariances to the
sums of products, and repeats. It assumes that the cells are missing at random.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from depthlib._checks.arrays import Indices, Mask, Matrix
from depthlib._core.columns import row_lengths, rowwise_product
from depthlib._core.scheduler import batches
from depthlib.outliers._scatter import TINY, Freedom, ShrunkScatter, shrinkage_for

# Bounds on the time. A final fit takes at most this many steps of EM. One that only serves the
# search takes this few, since it begins where the last one ended.
FINAL_STEPS = 20
SEARCH_STEPS = 2
# EM has converged when no completed cell moves by more than this many robust scales.
SETTLED = 0.01


class Completion(NamedTuple):
    """Completed rows, and what the completion leaves out of their sums of products."""

    rows: Matrix
    products: Matrix


def fit_with_gaps(
    rows: Matrix, floors: Matrix, final: bool, start: ShrunkScatter | None = None
) -> ShrunkScatter:
    """Return the scatter of rows that may have gaps. EM begins from `start`, if given."""
    is_gap, (m, d) = np.isnan(rows), rows.shape
    if not is_gap.any():
        return ShrunkScatter(rows, floors, final)
    if start is None:  # A gap gets its column's median, which is 0, and one scale of doubt.
        completion = Completion(np.nan_to_num(rows), np.diag(is_gap.sum(axis=0) * 1.0))
    else:
        completion = complete(start, rows)
    # A column with few values could be fitted perfectly by the others. So it is shrunk as it
    # would be in a table of that many rows.
    shares = np.where(is_gap.any(axis=0), shrinkage_for(m - is_gap.sum(axis=0), d), 0)
    steps_left = FINAL_STEPS if final else SEARCH_STEPS
    while True:
        variances = completion.rows.var(axis=0) + np.abs(completion.products.diagonal()) / m
        least = np.maximum(floors, np.sqrt(shares * variances))
        scatter = ShrunkScatter(completion.rows, least, final, completion.products)
        steps_left -= 1
        if steps_left == 0:
            return scatter
        earlier, completion = completion, complete(scatter, rows)
        if np.abs(completion.rows - earlier.rows).max() < SETTLED:
            steps_left = 1


def complete(scatter: ShrunkScatter, points: Matrix) -> Completion:
    """Give the missing cells M of each point their conditional means.

    With the precision P = C^-1 and the offsets v of the observed cells O, their offsets are
    -(P_MM)^-1 P_MO v, and their conditional covariance is (P_MM)^-1.
    """
    is_gap, d = np.isnan(points), points.shape[1]
    if not is_gap.any():
        return Completion(points, np.zeros((1, 1)))
    offsets, precision = np.where(is_gap, 0, points - scatter.mean), scatter.precision
    pulls = rowwise_product(offsets, precision)
    products = np.zeros(d * d)
    for rows, gaps, covariances in gaps_by_count(is_gap, precision):
        pulls_on_gaps = pulls[rows[:, None], gaps]
        offsets[rows[:, None], gaps] = -np.einsum("nij,nj->ni", covariances, pulls_on_gaps)
        cells = gaps[:, :, None] * d + gaps[:, None, :]
        products += np.bincount(cells.ravel(), covariances.ravel(), d * d)
    # The diagonal T is added to the scatter anew at each step, so it must not pile up here.
    diagonal = np.diag(is_gap.sum(axis=0) * scatter.unit**2)
    filled = np.where(is_gap, scatter.mean + offsets, points)
    return Completion(filled, products.reshape(d, d) - diagonal)


def gaps_by_count(is_gap: Mask, precision: Matrix) -> Iterator[tuple[Indices, Indices, Matrix]]:
    """Yield batches of rows with equally many gaps M, the columns of those, and (P_MM)^-1."""
    n_gaps, d = is_gap.sum(axis=1), is_gap.shape[1]
    for k in np.unique(n_gaps[n_gaps > 0]).tolist():
        alike = np.flatnonzero(n_gaps == k)
        for batch in batches(len(alike), k * d // 16):
            gaps = np.nonzero(is_gap[alike[batch]])[1].reshape(-1, k)
            cells = gaps[:, :, None] * d + gaps[:, None, :]
            yield alike[batch], gaps, np.linalg.inv(precision.ravel()[cells])


def terms_with_gaps(
    scatter: ShrunkScatter, points: Matrix, is_member: Mask, freedom: Freedom
) -> Matrix:
    """Return each column's part of the squared scores, on the scale of a whole row."""
    is_gap = np.isnan(points)
    if not is_gap.any():
        return scatter.terms(points, is_member)
    terms = scatter.terms(complete(scatter, points).rows, is_member, is_gap)
    wanted = _as_for_whole_rows(terms.sum(axis=1), is_gap, freedom.by_variance)
    # The observed columns share the score in proportion to their own parts.
    observed = np.where(is_gap, 0, terms + TINY)
    rescaled = observed / observed.sum(axis=1, keepdims=True) * wanted[:, None]
    return np.where(is_gap.any(axis=1, keepdims=True), rescaled, terms)


def _as_for_whole_rows(squares: Matrix, is_gap: Mask, freedom: float) -> Matrix:
    """Return the squared scores of whole rows that are as rare as those of these rows are.

    The square of a row with k of the d columns has the mean k. We give it the degrees of
    freedom f_k = 1 + (f - 1)(k - 1) / (d - 1). By Wilson and Hilferty, (square / k)^(1/3) is
    then about normal, with the mean 1 - 2 / (9 f_k) and the variance 2 / (9 f_k). Its z-score
    is kept.
    """
    d = is_gap.shape[1]
    k = d - is_gap.sum(axis=1)
    own, whole = 2 / 9 / (1 + (freedom - 1) * (k - 1) / max(d - 1, 1)), 2 / 9 / freedom
    z_scores = (np.cbrt(squares / k) - 1 + own) / np.sqrt(own)
    return d * np.maximum(1 - whole + z_scores * np.sqrt(whole), 0) ** 3


def with_spread_fill(data: Matrix) -> Matrix:
    """Fill each column's gaps with evenly spaced values of its own, to keep its quantiles."""
    if not np.isnan(data).any():
        return data
    filled = data.copy()
    for column in filled.T:
        is_gap = np.isnan(column)
        values = np.sort(column[~is_gap]) if not is_gap.all() else np.zeros(1)
        places = (np.arange(is_gap.sum()) + 0.5) * len(values) / max(is_gap.sum(), 1)
        column[is_gap] = values[places.astype(np.intp)]
    return filled


def roughly_completed(rows: Matrix, floors: Matrix, sample: Matrix) -> Matrix:
    """Fill the gaps for a first search, by a fit to a sample whose far rows are drawn in."""
    if not np.isnan(rows).any():
        return rows
    radii = row_lengths(np.nan_to_num(sample))
    capped = sample / np.maximum(radii / max(1.5 * np.quantile(radii, 0.9), 1), 1)[:, None]
    return complete(fit_with_gaps(capped, floors, final=True), rows).rows
