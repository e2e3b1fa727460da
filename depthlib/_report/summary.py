"""The sentences that open a report."""

from __future__ import annotations

import pandas as pd

from depthlib._checks.arrays import Indices
from depthlib._checks.words import count_of, listing
from depthlib._report.groups import Comparison
from depthlib._report.outliers import Findings

MOST_NAMED = 8
# Among fewer rows than this, only the grossest outliers show.
FEW = 10
LEVEL = 0.05
# Flags near the cutoff may all be false alarms, in up to this many times the rate.
BY_CHANCE = 2.5
NEAR_CUTOFF = 1.3


def on_outliers(
    names: list[str], outliers: Indices, found: Findings, noun: str, rate: float
) -> str:
    """Say how many of the judged rows are odd, and which."""
    rows = count_of(int((found.cluster >= 0).sum()), noun)
    if not len(outliers):
        if len(names) < FEW:
            return f"With only {rows}, we cannot tell which are odd."
        return f"None of the {rows} is odd."
    verb = "is" if len(outliers) == 1 else "are"
    named = listing([names[row] for row in outliers], MOST_NAMED)
    text = f"{len(outliers):,} of the {rows} {verb} odd: {named}."
    are_near = found.score[outliers].max() < NEAR_CUTOFF * found.cutoff
    if are_near and len(outliers) <= max(BY_CHANCE * rate * len(names), 1):
        text += " None of these is far out, and "
        text += f"chance alone flags about 1 {noun} in {1 / rate:,.0f}."
    return text


def within_groups(finding: str) -> str:
    """Turn such a finding into one on the rows within their own groups."""
    return f"Within their own groups, {finding[0].lower()}{finding[1:]}"


def on_whole_table(names: list[str], further: Indices) -> str:
    """Name the rows that are odd only if the groups are ignored."""
    if not len(further):
        return ""
    verb = "is" if len(further) == 1 else "are"
    named = listing([names[row] for row in further], MOST_NAMED)
    return f"If the groups are ignored, {len(further):,} more {verb} odd: {named}."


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
    text = f"The groups of {column} differ (p = {comparison.pvalue:.2g})."
    pairs = comparison.pairs
    drawn = list(dict.fromkeys([*pairs["group"], *pairs["other group"]]))
    if len(drawn) < len(comparison.compared):
        text += (
            f" What follows covers only the {len(drawn)} largest of the "
            f"{len(comparison.compared)} groups: {listing(drawn, MOST_NAMED)}."
        )
    differing, which = pairs[pairs["p-value"] <= LEVEL], "Taken two groups at a time"
    if len(pairs) > 1 and len(differing) < len(pairs):
        names = [
            f"{column} {first} from {second}" for first, second, *_ in differing.to_numpy()
        ]
        if not names:
            return f"{text} No single pair among those compared below stands out."
        text += f" The evidence sets apart {listing(names, MOST_NAMED)}."
        pairs, which = differing, "In that pair" if len(names) == 1 else "In those pairs"
    own, errors, guesses = (
        _span(pairs[name]) for name in ("deeper in own group", "error", "error of guessing")
    )
    return (
        f"{text} {which}, on average {own} of a group's rows lie deeper in their own. A "
        f"classifier sends {errors} of new rows to the wrong group, against {guesses} by "
        "guessing."
    )


def _span(shares: pd.Series[float]) -> str:
    return " to ".join(dict.fromkeys(f"{share:.0%}" for share in (shares.min(), shares.max())))
