"""Rank the rows of a sample from the centre outwards."""

from __future__ import annotations

import numpy as np

from depthlib._core.columns import Indices, Matrix
from depthlib._core.options import Seed, check_random_state
from depthlib._core.scheduler import Scheduler
from depthlib._depths import Depth, check_depth_name, compute_depth

AUTO = "refined-projection"  # robust, affine invariant, and seldom tied in any dimension
MOST_REFERENCE_ROWS = 5000  # for "auto", whose time is then linear in the rows
FEW_TIES = 4  # rows; so many may tie by symmetry
SAME_DEPTH = 1e-11  # relative; symmetric rows differ by their rounding


def depth_levels(
    sample: Matrix, depth: str | Depth, seed: Seed, n_threads: int | None, progress: bool
) -> Indices:
    """Return 0 for the deepest rows, 1 for those of the next depth, and so on."""
    check_depth_name(depth)
    Scheduler(n_threads, progress, "")  # checks them, as a user's function would not
    rng, reference = check_random_state(seed), sample
    if depth == "auto":
        depth = AUTO
        if len(sample) > MOST_REFERENCE_ROWS:
            # Sorted first, so that the order of the rows does not matter.
            order = np.lexsort(sample.T)
            reference = sample[rng.choice(order, MOST_REFERENCE_ROWS, replace=False)]
    depths = compute_depth(
        depth, reference, sample, random_state=rng, n_threads=n_threads, progress=progress
    )
    order = np.argsort(-depths)
    falls = -np.diff(depths[order]) > SAME_DEPTH * np.abs(depths[order[1:]])
    levels = np.empty(len(sample), np.intp)
    levels[order] = np.r_[0, falls.cumsum()]
    return levels


def describe_ties(sample: Matrix, levels: Indices) -> str | None:
    """Say so if the depth leaves many different rows tied as the least deep."""
    last = sample[levels == levels.max()]
    if len(np.unique(last, axis=0)) <= max(len(sample) / 4, FEW_TIES):
        return None
    return f"{len(last)} of the {len(sample)} rows tie at the least depth"
