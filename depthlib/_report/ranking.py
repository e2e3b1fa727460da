"""Rank the rows by a depth that tells them apart."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from depthlib._checks.arrays import Matrix
from depthlib.fitted import _auto
from depthlib.fitted._depth import Depth

PROBED_ROWS = 200  # The approximate depths of this many rows show whether the exact ones tie.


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


def by_score(score: Matrix, remark: str) -> Ranking:
    """Rank by the outlier score, where no depth serves."""
    return Ranking(1 / (1 + score), "outlyingness score, as 1 / (1 + score)", False, remark)


def rank_rows(data: Matrix, score: Matrix, exact: bool | None, seed: int) -> Ranking:
    """Rank by the first depth of the rule that serves, or else by the outlier score."""
    n, d = data.shape
    rule = _auto.for_report(n, d, exact)
    remark = "The exact halfspace depth would take long; --exact computes it."
    if rule.tries_exact:
        depths = Depth("halfspace")(data)
        tied = tied_share(data, depths)
        if tied <= _auto.MOST_TIED:
            return Ranking(depths, "halfspace depth", True, "")
        remark = f"The halfspace depths tie in {tied:.0%} of the rows."
        if exact:
            return Ranking(depths, "halfspace depth", True, remark)
    elif rule.probes:
        fit = Depth("approximate-halfspace", directions="refined", random_state=seed).fit(data)
        rows = np.random.default_rng(seed).permutation(data)[:PROBED_ROWS]
        tied = tied_share(rows, fit.score(rows))
        if tied > _auto.MOST_TIED:
            remark = f"The halfspace depths tie in about {tied:.0%} of the rows."
        elif exact is not None:
            remark = "No depth is below the exact one."
            return Ranking(fit.score(), "halfspace depth", False, remark)
    if rule.fallback is None:
        return by_score(score, remark)
    depths = Depth(rule.fallback, random_state=seed)(data)
    return Ranking(depths, "projection depth, which is 1 / (1 + outlyingness)", False, remark)
