"""Rank the rows of a sample from the centre outwards."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from depthlib._checks.arrays import Indices, Matrix
from depthlib._checks.options import Seed
from depthlib.fitted._depth import Depth, DepthLike, as_depth, needs_holding_out

# So many rows may tie at the least depth by symmetry alone, as the corners of a square do.
FEW_TIES = 4
# Depths that differ by no more than this share are equal but for rounding.
SAME_DEPTH = 1e-11


class Ranks(NamedTuple):
    """The rows' levels, a depth that gives them again, and whether that depth is exact."""

    levels: Indices  # They are 0 for the deepest rows, 1 for the next depth, and so on.
    depth: Depth
    exact: bool


def rank_by_depth(
    sample: Matrix, depth: DepthLike, seed: Seed, n_threads: int | None, progress: bool
) -> Ranks:
    """Rank the rows by the option `depth` of a summary."""
    fit = as_depth(depth, random_state=seed, n_threads=n_threads, progress=progress).fit(sample)
    depths = fit.held_out() if needs_holding_out(fit.depth) else fit.score()
    order = np.argsort(-depths)
    falls = -np.diff(depths[order]) > SAME_DEPTH * np.abs(depths[order[1:]])
    levels = np.empty(len(sample), np.intp)
    levels[order] = np.r_[0, falls.cumsum()]
    return Ranks(levels, fit.depth, fit.exact)


def describe_ties(sample: Matrix, levels: Indices) -> str | None:
    """Say so if the depth leaves many different rows tied as the least deep."""
    last = sample[levels == levels.max()]
    if len(np.unique(last, axis=0)) <= max(len(sample) / 4, FEW_TIES):
        return None
    return f"{len(last)} of the {len(sample)} rows tie at the least depth"
