"""Scatters for groups that are too small or too flat to have a covariance of their own."""

from __future__ import annotations

import numpy as np

from depthlib._checks.arrays import Matrix
from depthlib._core.standardiser import Standardiser

# A column that is constant within each group keeps this share of its total variance. It is a
# guard against a singular matrix, and was not tuned.
LEAST_WITHIN = 1e-4


def shrunk_scatters(groups: list[Matrix]) -> list[Matrix]:
    """Return a positive definite scatter for each group, up to a factor.

    Let W_g be the sums of squares and products of group g, W their sum over all n rows, and D
    the diagonal of W / n. The pooled covariance gets d rows' worth of D, and each group gets
    d rows' worth of the pooled covariance:

        P = (W + d D) / (n + d),    scatter of g = W_g + d P.
    """
    rows = np.vstack(groups)
    n, d = rows.shape
    sums = [np.atleast_2d(np.cov(group.T, bias=True)) * len(group) for group in groups]
    within = np.maximum(np.diag(sum(sums)) / n, LEAST_WITHIN * rows.var(axis=0))
    is_constant = Standardiser(rows).constant_columns()
    within[is_constant] = np.square(rows[0, is_constant]) + 1  # Any positive number serves.
    pooled = (sum(sums) + d * np.diag(within)) / (n + d)
    return [own + d * pooled for own in sums]
