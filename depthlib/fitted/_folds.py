"""Cross-fitting: each row is scored by a fit that has not seen it.

A row makes its own sample look more like itself. With many columns that alone parts two
samples of pure noise, so whatever compares depths across groups must hold it out.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from depthlib._checks.arrays import Indices, Mask, Matrix

# Up to this many rows, each is left out by itself. With more, a fit leaves out one of 20 folds,
# and so still sees 95% of the rows. Both numbers bound the time, and were not tuned.
MOST_SINGLY = 500
FOLDS = 20


def fold_count(n: int) -> int:
    """Return into how many folds n rows go by default."""
    return n if n <= MOST_SINGLY else FOLDS


def deal_into_folds(codes: NDArray[Any], n_folds: int) -> Indices:
    """Deal the rows out like cards, group by group, so that each fold has its share of each."""
    place_when_sorted = np.argsort(np.argsort(codes, kind="stable"))
    return place_when_sorted % n_folds


def cross_fitted(folds: Indices, score_fold: Callable[[Mask], Matrix]) -> Matrix:
    """Return the scores of all rows, in their order.

    `score_fold` is given the mask of a fold. It fits the other rows, and scores that fold.
    """
    scores = np.concatenate([score_fold(folds == fold) for fold in np.unique(folds)])
    in_order = np.empty_like(scores)
    in_order[np.argsort(folds, kind="stable")] = scores
    return in_order
