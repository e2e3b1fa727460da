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
from depthlib.location import sets_of_copies

# Up to this many rows, each is left out by itself. With more, a fit leaves out one of 20 folds,
# and so still sees 95% of the rows. Both numbers bound the time, and were not tuned.
MOST_SINGLY = 50
FOLDS = 20


def fold_count(n: int) -> int:
    """Return into how many folds n rows go by default."""
    return n if n <= MOST_SINGLY else FOLDS


def deal_into_folds(
    rows: Matrix, codes: NDArray[Any], n_folds: int, fewest: int, with_copies: bool
) -> Indices:
    """Deal the rows out like cards, group by group, so that each fold has its share of each.

    The folds do not depend on the order of the rows, and `with_copies` a row's copies go with
    it. But if a fold would leave a group under `fewest` rows, each row is a fold by itself.
    """
    folds, n_dealt = np.empty(len(rows), np.intp), 0
    for code in np.unique(codes):
        is_member = codes == code
        members = rows[is_member]
        sets = sets_of_copies(members) if with_copies else np.lexsort(members.T).argsort()
        # Sorted rows can have a period, as those of a factorial design do, so we shuffle them.
        turns = np.random.default_rng(0).permutation(sets.max() + 1)
        folds[is_member] = (n_dealt + turns[sets]) % n_folds
        n_dealt += len(turns)
        if len(sets) - np.bincount(folds[is_member]).max() < fewest:
            return np.arange(len(rows))
    return folds


def cross_fitted(folds: Indices, score_fold: Callable[[Mask], Matrix]) -> Matrix:
    """Return the scores of all rows, in their order.

    `score_fold` is given the mask of a fold. It fits the other rows, and scores that fold.
    """
    scores = np.concatenate([score_fold(folds == fold) for fold in np.unique(folds)])
    in_order = np.empty_like(scores)
    in_order[np.argsort(folds, kind="stable")] = scores
    return in_order
