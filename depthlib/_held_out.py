"""Each row's depth among the other rows.

A row makes its own sample look more like itself. With many columns that alone parts two
samples of pure noise, so whatever compares depths across groups must hold it out.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from depthlib._core.columns import Matrix
from depthlib._depths import DEPTHS, Depth, compute_depth

MOST_SINGLY = 500  # rows; of more, each fit leaves out a whole fold
FOLDS = 20


def fold_count(n: int) -> int:
    """Return into how many folds n rows go by default."""
    return n if n <= MOST_SINGLY else FOLDS


def held_out_depths(
    depth: str | Depth, sample: Matrix, n_folds: int | None = None, **options: Any
) -> Matrix:
    """Return them by the depth's closed form, or else by a fit without each fold."""
    n, d = sample.shape
    fewest = DEPTHS[depth].fewest_rows(d) if isinstance(depth, str) else 1
    if n <= fewest:
        raise ValueError(
            f"A group has {n} sample(s), but to hold one out this depth needs {fewest + 1} for "
            f"n_features = {d}. Add rows, or choose a depth that needs fewer."
        )
    if isinstance(depth, str) and (formula := DEPTHS[depth].held_out):
        depths = formula(compute_depth(depth, sample, sample, **options), n, d)
        return depths * (depths > 1e-12)
    n_folds = n_folds or fold_count(n)
    folds = np.arange(n) % (n_folds if n - -(-n // n_folds) >= fewest else n)
    depths = np.empty(n)
    for fold in np.unique(folds):
        out = folds == fold
        depths[out] = compute_depth(depth, sample[~out], sample[out], **options)
    return depths


def depths_in_groups(
    depth: str | Depth, rows: Matrix, codes: Any, n_folds: int | None = None, **options: Any
) -> Matrix:
    """Return a column of depths for each group code from 0 on, held out in a row's own."""
    depths = np.empty((len(rows), codes.max() + 1))
    for code in range(depths.shape[1]):
        own = codes == code
        depths[own, code] = held_out_depths(depth, rows[own], n_folds, **options)
        depths[~own, code] = compute_depth(depth, rows[own], rows[~own], **options)
    return depths
