"""The sentences that open a report."""

from __future__ import annotations

import pandas as pd

from depthlib._core.columns import Indices, Mask
from depthlib._core.words import count_of, listing
from depthlib._report.groups import Comparison

MOST_NAMED = 8
# Among fewer rows than this, only the grossest outliers show.
FEW = 10
LEVEL = 0.05
# Flags near the cutoff in up to this share of the rows may all be false alarms.
BY_CHANCE = 0.025
NEAR_CUTOFF = 1.3


def on_outliers(names: list[str], outliers: Indices, largest: float, noun: str) -> str:
    """Say how many rows are odd, and which. `largest` is the top score over the cutoff."""
    if not len(outliers):
        if len(names) < FEW:
            return f"With only {count_of(len(names), noun)}, we cannot tell which are odd."
        return f"None of the {count_of(len(names), noun)} is odd."
    verb = "is" if len(outliers) == 1 else "are"
    text = f"{len(outliers):,} of the {count_of(len(names), noun)} {verb} odd: "
    text += listing([names[row] for row in outliers], MOST_NAMED) + "."
    if largest < NEAR_CUTOFF and len(outliers) <= max(BY_CHANCE * len(names), 1):
        text += f" None is far out, and chance alone flags about 1 {noun} in 100."
    return text


def on_odd_group(groups: pd.Series[str], is_outlier: Mask) -> str:
    """Say so if the outliers are mostly one group, which then is simply unlike the others."""
    shares = pd.Series(is_outlier).groupby(groups.to_numpy()).agg(["mean", "sum"])
    odd = shares.index[(shares["mean"] > 0.5) & (shares["sum"] >= 5)]
    if not len(odd):
        return ""
    noun = "group" if len(odd) == 1 else "groups"
    named = f"{noun} {listing(list(odd), 3)}"
    return f"They include most of the {named}, so look at each group by itself."


def on_group_outliers(names: list[str], outliers: Indices, too_small: list[str]) -> str:
    """Say which rows are odd within their own groups, and which groups were not judged."""
    rest = f" Too small to judge: {listing(too_small, MOST_NAMED)}." if too_small else ""
    if not len(outliers):
        return f"Within its own group, none is odd.{rest}"
    named = listing([names[row] for row in outliers], MOST_NAMED)
    verb = "is" if len(outliers) == 1 else "are"
    return f"Within their own groups, {len(outliers):,} {verb} odd: {named}.{rest}"


def on_typical(names: list[str], order: Indices, noun: str) -> str:
    """Name the deepest rows."""
    return f"The most typical {noun}s are {listing([names[row] for row in order[:3]], 3)}."


def on_groups(column: object, comparison: Comparison) -> str:
    """Say whether the groups differ, and how well they can be told apart."""
    if comparison.pvalue > LEVEL:
        return (
            f"There is no evidence of a difference between the groups of {column} "
            f"(p = {comparison.pvalue:.2g})."
        )
    errors, guesses = (_span(comparison.pairs[name]) for name in ("error", "error of guessing"))
    return (
        f"The groups of {column} differ (p = {comparison.pvalue:.2g}). Told apart two at a "
        f"time, {errors} of new rows go to the wrong group, against {guesses} by guessing."
    )


def _span(shares: pd.Series[float]) -> str:
    return " to ".join(dict.fromkeys(f"{share:.0%}" for share in (shares.min(), shares.max())))
