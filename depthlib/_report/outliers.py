"""The outliers of a table or of its groups, each with its reason in words."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from depthlib._core.columns import Indices, Mask, Matrix
from depthlib._core.words import apart, count_of
from depthlib.outliers._find import find_outliers

# The usual range lies between these quantiles of the rows that are no outliers.
USUAL = [0.025, 0.975]
# A reason names at most this many columns,
MOST_NAMED = 3
# and stops when they explain this share of the squared score.
ENOUGH = 0.7
FEWEST_IN_GROUP = 5
# If a larger share of the rows are outliers, a caution is due.
MANY = 0.15
# In a very skewed column, the 95% point is this many times as far from the median as the 5%
# point.
VERY_SKEWED = 2.5


class Findings(NamedTuple):
    """Scores, which are NaN for rows that were not judged, and what follows from them."""

    score: Matrix
    cutoff: float
    is_outlier: Mask
    reasons: list[str]
    culprits: Indices | None = None  # for each outlier, the column that adds most


def explain_outliers(data: pd.DataFrame, seed: int, curves: bool = False) -> Findings:
    """Judge the rows of a table, which may be curves."""
    if curves:
        from depthlib import functional

        odd = functional.find_outliers(data, random_state=seed)
        return Findings(odd.score, 1, odd.is_outlier, list(odd.reason))
    found, values = find_outliers(data, random_state=seed), data.to_numpy()
    usual = np.quantile(values[~found.is_outlier], USUAL, axis=0, method="nearest").T
    reasons = [""] * len(data)
    for row in np.flatnonzero(found.is_outlier):
        reasons[row] = _reason(list(data.columns), values[row], usual, found.contributions[row])
    culprits = found.contributions[found.is_outlier].argmax(axis=1)
    return Findings(found.score, found.cutoff, found.is_outlier, reasons, culprits)


def explain_by_group(
    data: pd.DataFrame, groups: pd.Series[str], seed: int, curves: bool
) -> Findings:
    """Judge each row within its own group. The scores are in units of the group's cutoff."""
    score, reasons = np.full(len(data), np.nan), np.full(len(data), "", object)
    is_outlier = np.zeros(len(data), bool)
    for name in groups.unique():
        if (rows := (groups == name).to_numpy()).sum() >= FEWEST_IN_GROUP:
            found = explain_outliers(data[rows], seed, curves)
            score[rows], reasons[rows] = found.score / found.cutoff, found.reasons
            is_outlier[rows] = found.is_outlier
    return Findings(score, 1, is_outlier, list(reasons))


def caution(data: pd.DataFrame, found: Findings) -> str:
    """Return what to make of a large share of outliers, or nothing."""
    share = found.is_outlier.mean()
    if share > MANY / 3 and found.culprits is not None:
        low, middle, high = np.quantile(data[~found.is_outlier], [0.05, 0.5, 0.95], axis=0)
        skewed = (high - middle > VERY_SKEWED * (middle - low)) & (middle > low) & (low >= 0)
        blamed = found.culprits[skewed[found.culprits]]
        if 2 * len(blamed) > len(found.culprits):
            name = data.columns[int(np.bincount(blamed).argmax())]
            return (
                f"Most owe it to a very skewed column, such as {name}, "
                "where large values look odd. Logarithms may suit better."
            )
    return (
        "So many are more likely a group of their own than stray rows." if share > MANY else ""
    )


def _reason(names: list[str], row: Matrix, usual: Matrix, shares: Matrix) -> str:
    """Name the columns that add most to a score, with their values and the usual ones."""
    order = np.argsort(-shares, kind="stable")
    named = order[: min(np.searchsorted(np.cumsum(shares[order]), ENOUGH) + 1, MOST_NAMED)]
    outside = (row < usual[:, 0]) | (row > usual[:, 1])
    if outside[named].any():
        named = named[outside[named]]
    parts = []
    for c in named:
        value, low, high = apart(row[c], *usual[c])
        usually = low if low == high else f"{low} to {high}"
        parts.append(f"{names[c]} is {value} (usually {usually})")
    text = "; ".join(parts)
    if more := int(outside.sum() - outside[named].sum()):
        text += f"; {count_of(more, 'more column')} outside the usual range"
    return text if outside[named].any() else f"unusual together: {text}"
