"""The two statistics of `depth_test`, and their joint p-value."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from depthlib._checks.arrays import Indices, Matrix
from depthlib.inference._permutations import shares_as_small


def statistics_of(depths: Matrix, codes: NDArray[np.int16], sizes: Indices) -> Matrix:
    """Return some rows' part of the mean squared difference, and of the own-group advantage.

    `depths` is (groups, rows, permutations), `codes` is (rows, permutations), and the result
    is (permutations, 2).
    """
    k = len(sizes)
    own = np.take_along_axis(depths, codes[None], axis=0)[0]
    advantages = (own - depths.mean(axis=0)) / (k - 1) / sizes[codes]
    squares = 2 * depths.var(axis=0, ddof=1) / sizes.sum()
    return np.column_stack([squares.sum(axis=0), advantages.sum(axis=0)])


def joint_pvalues(statistics: Matrix) -> Matrix:
    """Return for each permutation the share of all that are as extreme.

    Each has a rank by either statistic. The better of the two counts, and then the other.
    """
    count = len(statistics)
    slack = 1e-9 * np.abs(statistics).max(axis=0) + 1e-14
    as_large = [
        count - np.searchsorted(np.sort(column), column - tie)
        for column, tie in zip(statistics.T, slack, strict=True)
    ]
    return shares_as_small(np.minimum(*as_large) * (count + 1) + np.maximum(*as_large))
