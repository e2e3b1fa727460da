"""The outliers of a table or of its groups, each with its reason in words."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from depthlib._checks.arrays import Indices, Mask, Matrix
from depthlib._checks.errors import naming
from depthlib._checks.words import apart, count_of, listing, sentences
from depthlib._report.logs import with_logarithms
from depthlib.outliers._find import find_outliers
from depthlib.outliers._long_tail import before_any_gap
from depthlib.outliers._model import NO_CLUSTER, check_centers, check_rate
from depthlib.reader._words import option

# The usual range of a column lies between these quantiles.
USUAL = [0.025, 0.975]
# A reason names at most this many columns, and stops when they explain this share of the
# square.
MOST_NAMED = 3
ENOUGH = 0.7
FEWEST_IN_GROUP = 5
# Measured: a group of fewer rows than this can hide an error of 20 standard deviations.
FEWEST_TO_BE_SURE = 12
# Among fewer rows than this, one flagged row could be an end of the usual range.
FEWEST_WITH_TAIL = 100
# If a larger share of the rows are outliers, they are likelier to be a cluster.
MANY = 0.15
# In a very skewed column, the 95% point is this many times as far from the median as the 5%
# point.
VERY_SKEWED = 2.5


@dataclass(frozen=True)
class Judging:
    """How the commands judge the rows. `centers` is None unless the user has given it."""

    centers: int | str | None = None
    false_alarm_rate: float = 0.01
    log: tuple[str, ...] = ()
    curves: bool = False
    seed: int = 0

    def __post_init__(self) -> None:
        check_rate(self.false_alarm_rate)
        check_centers(self.chosen_centers)
        if self.curves and self.adds_clusters:
            raise ValueError(f"Curves have one centre. Leave out {option('centers')}.")

    @property
    def chosen_centers(self) -> int | str:
        """The option of `find_outliers`."""
        return "auto" if self.centers is None else self.centers

    @property
    def adds_clusters(self) -> bool:
        """Whether the output has a column for them."""
        return self.centers not in (None, 1)


@dataclass(frozen=True)
class Findings:
    """The judgement of each row. One that was not judged has the score NaN, and NO_CLUSTER.

    `culprits` has the column that adds most to each row's score, and is 0 for curves.
    """

    score: Matrix
    cutoff: float
    is_outlier: Mask
    reasons: list[str]
    cluster: Indices
    culprits: Indices

    def with_cutoff(self, cutoff: float) -> Findings:
        """Return the same findings on the scale that has this cutoff."""
        return replace(self, score=self.score * (cutoff / self.cutoff), cutoff=cutoff)


def explain_outliers(data: pd.DataFrame, judging: Judging) -> Findings:
    """Judge the rows of a table, which may be curves. A reason gives the values as they are."""
    return _explained(data, with_logarithms(data, judging.log), judging)


def explain_by_group(data: pd.DataFrame, groups: pd.Series[str], judging: Judging) -> Findings:
    """Judge each row within its own group, on the scale of the largest group."""
    n, cutoff, judged = len(data), None, with_logarithms(data, judging.log)
    score, reasons, is_outlier = np.full(n, np.nan), np.full(n, "", object), np.zeros(n, bool)
    cluster, culprits = np.full(n, NO_CLUSTER), np.zeros(n, np.intp)
    for name in groups.value_counts().index:
        rows = (groups == name).to_numpy()
        if data[rows].count().max() < FEWEST_IN_GROUP:
            reasons[rows] = "not judged: its group is too small"
            continue
        with naming(f"In the group {name!r}"):
            found = _explained(data[rows], judged[rows], judging)
        cutoff = cutoff or found.cutoff
        score[rows], is_outlier[rows] = found.with_cutoff(cutoff).score, found.is_outlier
        reasons[rows], cluster[rows], culprits[rows] = (
            found.reasons,
            found.cluster,
            found.culprits,
        )
    if cutoff is None:
        raise ValueError(f"No group has the {FEWEST_IN_GROUP} rows that it needs to be judged.")
    return Findings(score, cutoff, is_outlier, list(reasons), cluster, culprits)


def unjudged_groups(groups: pd.Series[str], found: Findings) -> list[str]:
    """Return the groups that were too small."""
    return sorted(set(groups) - set(groups[found.cluster != NO_CLUSTER]))


def on_small_groups(groups: pd.Series[str], found: Findings) -> str:
    """Name the groups that could not be judged, and warn of those that hardly could."""
    parts, sizes = [], groups[found.cluster != NO_CLUSTER].value_counts()
    if unjudged := unjudged_groups(groups, found):
        parts.append(f"These groups are too small to judge: {listing(unjudged, 8)}.")
    if small := int((sizes < FEWEST_TO_BE_SURE).sum()):
        parts.append(
            f"In {count_of(small, 'group')} of under {FEWEST_TO_BE_SURE} rows, even a gross "
            "error can be missed, so judge the table without its groups too."
        )
    return sentences(*parts)


def caution(data: pd.DataFrame, found: Findings, judging: Judging) -> str:
    """Return what to make of a large share of outliers, or nothing."""
    share, culprits = found.is_outlier.mean(), found.culprits[found.is_outlier]
    if not judging.curves and share > 2 * judging.false_alarm_rate and len(culprits) >= 5:
        low, middle, high = data[~found.is_outlier].quantile([0.05, 0.5, 0.95]).to_numpy()
        is_skewed = (high - middle > VERY_SKEWED * (middle - low)) & (middle > low)
        can_be_logged = (data.min().to_numpy() >= 0) & ~data.columns.isin(judging.log)
        blamed = culprits[(is_skewed & can_be_logged)[culprits]]
        if 2 * len(blamed) > len(culprits):
            names = data.columns[np.unique(blamed)]
            return (
                "Most owe it to a very skewed column, where large values look odd. Logarithms "
                f"may suit better: give {option('log', *judging.log, *names[:10])}."
            )
    if share <= max(MANY, 3 * judging.false_alarm_rate):
        return ""
    advice = "So many are more likely a group of their own than stray rows."
    if judging.centers == 1 and not judging.curves:
        advice += f" {option('centers', 'auto')} looks for clusters."
    return advice


def _explained(data: pd.DataFrame, judged: pd.DataFrame, judging: Judging) -> Findings:
    rate, zeros = judging.false_alarm_rate, np.zeros(len(data), np.intp)
    if judging.curves:
        from depthlib import functional

        odd = functional.find_outliers(
            judged, false_alarm_rate=rate, allow_nan=True, random_state=judging.seed
        )
        cluster = np.where(np.isnan(odd.score), NO_CLUSTER, 0)
        return Findings(odd.score, odd.cutoff, odd.is_outlier, list(odd.reason), cluster, zeros)
    centers = judging.chosen_centers
    found = find_outliers(judged, false_alarm_rate=rate, centers=centers, allow_nan=True)
    values, names, reasons = data.to_numpy(), list(data.columns), [""] * len(data)
    for code in np.unique(found.cluster[found.is_outlier]):
        rows = np.flatnonzero(found.cluster == code)
        is_usual = ~found.is_outlier[rows]
        if centers != 1 and len(rows) >= FEWEST_WITH_TAIL:
            # A long tail belongs to the usual range of its cluster, even where it is flagged.
            is_usual = before_any_gap(found.score[rows], found.cutoff)
        usual = data.iloc[rows[is_usual]].quantile(USUAL, interpolation="nearest").to_numpy().T
        where = f"in cluster {code}: " if found.cluster.max() > 0 else ""
        for row in rows[found.is_outlier[rows]]:
            reasons[row] = _reason(names, values[row], usual, found.contributions[row], where)
    culprits = np.nan_to_num(found.contributions).argmax(axis=1)
    return Findings(
        found.score, found.cutoff, found.is_outlier, reasons, found.cluster, culprits
    )


def _reason(names: list[str], row: Matrix, usual: Matrix, shares: Matrix, where: str) -> str:
    """Name the columns that add most to a score, with their values and the usual ones."""
    order = np.argsort(-shares, kind="stable")
    named = order[: min(np.searchsorted(np.cumsum(shares[order]), ENOUGH) + 1, MOST_NAMED)]
    is_outside = (row < usual[:, 0]) | (row > usual[:, 1])
    if is_outside[named].any():
        named = named[is_outside[named]]
    parts = []
    for c in named:
        value, low, high = apart(row[c], *usual[c])
        usually = low if low == high else f"{low} to {high}"
        parts.append(f"{names[c]} is {value} (usually {usually})")
    if more := int(is_outside.sum() - is_outside[named].sum()):
        parts.append(f"{count_of(more, 'more column')} outside the usual range")
    text = "; ".join(parts)
    if not is_outside[named].any():
        text = f"unusual together: {text}"
    return where + text
