"""Rank the rows by a depth that tells them apart."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from depthlib._core.columns import Matrix
from depthlib._depths import exact_is_quick
from depthlib.halfspace._approximate import approximate_halfspace_depth
from depthlib.halfspace._depth import halfspace_depth
from depthlib.location._whitening import ROWS_PER_COLUMN
from depthlib.projection._depth import approximate_projection_depth

MOST_TIED = 0.25  # of the distinct rows; if more share a halfspace depth, it ranks too little
PROBED_ROWS = 200
MOST_CLIMBING = 2e9  # n^2 d; beyond, the projection depth takes over some seconds


class Ranking(NamedTuple):
    """The depths, their name, whether they are exact, and why they were chosen."""

    depths: Matrix
    name: str
    exact: bool
    remark: str


def tied_share(data: Matrix, depths: Matrix) -> float:
    """Return the share of the distinct rows that have the most common depth, if several do."""
    distinct = depths[np.unique(data, axis=0, return_index=True)[1]]
    most = np.unique(distinct.round(10), return_counts=True)[1].max()
    return float(most / len(distinct)) if most > 1 else 0.0


def rank_rows(data: Matrix, score: Matrix, exact: bool | None, seed: int) -> Ranking:
    """Rank by the halfspace depth where it serves, or with `exact`; else by outlyingness."""
    n, d = data.shape
    remark = "The exact halfspace depth would take long; --exact computes it."
    if exact or (exact is None and exact_is_quick(n, d)):
        depths = halfspace_depth(data)
        tied = tied_share(data, depths)
        remark = f"The halfspace depths tie in {tied:.0%} of the rows." * (tied > MOST_TIED)
        if exact or not remark:
            return Ranking(depths, "halfspace depth", True, remark)
    elif n * d * d < 1e7:
        rows = np.random.default_rng(seed).permutation(data)[:PROBED_ROWS]
        bounds = approximate_halfspace_depth(
            data, rows, directions="refined", random_state=seed
        )
        if (tied := tied_share(rows, bounds)) > MOST_TIED:
            remark = f"The halfspace depths tie in about {tied:.0%} of the rows."
        elif exact is not None:
            depths = approximate_halfspace_depth(data, directions="refined", random_state=seed)
            return Ranking(depths, "halfspace depth", False, "No depth is below the exact one.")
    if n < ROWS_PER_COLUMN * d or n * n * d > MOST_CLIMBING:
        return Ranking(1 / (1 + score), "outlyingness score, as 1 / (1 + score)", False, remark)
    depths = approximate_projection_depth(data, directions="refined", random_state=seed)
    return Ranking(depths, "projection depth, which is 1 / (1 + outlyingness)", False, remark)
