"""The textbook's tests of a shift, for every permutation or flip at once.

A whitening by all the rows shrinks the very shift that a test seeks, so among many columns a
depth can miss even a vast one. Two classical statistics do not. One is the F ratio of the
clearest column, by its values or its ranks. The other is Wilks' lambda, which for two groups is
Hotelling's test.

Each becomes its p-value under normality. That only puts the two on one scale, and the
permutations keep the test exact. Unlike a rank among few permutations, that scale tells a vast
shift from a lucky one.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.special import betainc

from depthlib._checks.arrays import Matrix
from depthlib._core.scheduler import Scheduler, batch_size
from depthlib.inference._permutations import Labels, Signs
from depthlib.location import RobustScales

# A relative singular value below this is 0.
NEGLIGIBLE = 1e-9
# The observed share of unexplained variance gets this much more, so that it ties with its
# equals.
ROUNDING = 1e-11


def shift_of_groups(rows: Matrix, labels: Labels, scheduler: Scheduler) -> Matrix:
    """Return the lesser of the two p-values, for each row of `labels`."""
    values, sizes = RobustScales(rows).coordinates(rows), np.bincount(labels[0])
    (n, d), k = values.shape, len(sizes)
    offsets, ranks = values - values.mean(axis=0), _ranks(values) - (n + 1) / 2
    columns, basis = _unit_columns(np.hstack([offsets, ranks])), _basis(offsets, most=n - k)

    def unexplained(batch: Labels) -> Matrix:
        members = (batch[:, None] == np.arange(k)[:, None]) / np.sqrt(sizes)[:, None]
        return _unexplained(members, columns, basis)

    shares = scheduler.map(unexplained, labels, batch_size(k * max(n, d) // 16))
    return _lesser_pvalue(shares, columns.shape[1] // 2, basis.shape[1], k - 1, n - k)


def shift_from_zero(offsets: Matrix, signs: Signs, scheduler: Scheduler) -> Matrix:
    """Return the lesser of the two p-values of one sample, for each row of `signs`."""
    n, d = offsets.shape
    ranks = np.sign(offsets) * _ranks(np.abs(offsets))
    columns, basis = _unit_columns(np.hstack([offsets, ranks])), _basis(offsets, most=n - 1)

    def unexplained(batch: Signs) -> Matrix:
        return _unexplained(batch[:, None] / math.sqrt(n), columns, basis)

    shares = scheduler.map(unexplained, signs, batch_size(max(n, d) // 16))
    return _lesser_pvalue(shares, columns.shape[1] // 2, basis.shape[1], 1, n - 1)


def _ranks(values: Matrix) -> Matrix:
    """Return the ranks in each column. By them, a gross error hides no shift."""
    from scipy.stats import rankdata  # It is slow to import.

    return np.asarray(rankdata(values, axis=0), float)


def _unit_columns(values: Matrix) -> Matrix:
    lengths = np.linalg.norm(values, axis=0)
    return values[:, lengths > NEGLIGIBLE] / lengths[lengths > NEGLIGIBLE]


def _basis(values: Matrix, most: int) -> Matrix:
    """Return orthonormal columns with the same span, or none if they are more than `most`."""
    left, spreads, _ = np.linalg.svd(_unit_columns(values), full_matrices=False)
    rank = np.count_nonzero(spreads > NEGLIGIBLE)
    return left[:, : rank if rank <= most else 0]


def _unexplained(members: Matrix, columns: Matrix, basis: Matrix) -> Matrix:
    """Return the share of variance that the means leave in the clearest column, and Wilks'.

    `members` is (patterns, groups, rows). It has each group's indicator, scaled to length 1.
    """
    m, k, n = members.shape
    of_columns, of_basis = (
        (members.reshape(m * k, n) @ each).reshape(m, k, -1) for each in (columns, basis)
    )
    of_clearest = 1 - (of_columns**2).sum(axis=1).max(axis=1, initial=0)
    wilks = np.linalg.det(np.eye(k) - of_basis @ of_basis.transpose(0, 2, 1))
    return np.column_stack([of_clearest, wilks])


def _lesser_pvalue(
    shares: Matrix, n_columns: int, rank: int, between: int, within: int
) -> Matrix:
    """Take Bonferroni's bound for the clearest column. The last two are degrees of freedom."""
    shares[0] += ROUNDING
    of_clearest, wilks = shares.clip(0, 1).T
    pvalues = max(n_columns, 1) * _wilks_pvalue(of_clearest, 1, between, within)
    if rank:
        pvalues = np.minimum(pvalues, _wilks_pvalue(wilks, rank, between, within))
    return pvalues


def _wilks_pvalue(wilks: Matrix, d: int, between: int, within: int) -> Matrix:
    """Use Rao's approximation, which is exact for up to two columns or three groups."""
    product, squares = d * between, d**2 + between**2
    root = math.sqrt((product**2 - 4) / (squares - 5)) if squares > 5 else 1
    freedom = (within + between - (d + between + 1) / 2) * root - (product - 2) / 2
    return np.asarray(betainc(freedom / 2, product / 2, wilks ** (1 / root)))
