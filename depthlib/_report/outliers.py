"""The outliers of a table or of its groups, each with its reason in words."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from depthlib._checks.arrays import Indices, Mask, Matrix
from depthlib._checks.errors import naming
from depthlib._checks.inputs import check_data
from depthlib._checks.words import count_of, listing, sentences
from depthlib._core.scheduler import Scheduler
from depthlib._report.logs import with_logarithms, without_logarithms
from depthlib._report.reasons import FlaggedRow, reason_of
from depthlib.outliers._long_tail import before_any_gap
from depthlib.outliers._model import (
    NO_CLUSTER,
    Cells,
    Judgement,
    OutlierModel,
    check_centers,
    check_rate,
)
from depthlib.outliers._sampling import rows_at
from depthlib.reader._words import option

# The usual range of a column lies between these quantiles.
USUAL = [0.025, 0.975]
FEWEST_IN_GROUP = 5
# Measured: a group of fewer rows than this can hide an error of 20 standard deviations.
FEWEST_TO_BE_SURE = 12
# Among fewer rows than this, one flagged row could be an end of the usual range.
FEWEST_WITH_TAIL = 100
# At the default rate a long tail has 2.5% of the rows flagged, which can round up to this.
MOST_IN_TAIL = 0.03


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
        if self.curves and self.asks_for_clusters:
            raise ValueError(f"Curves have one centre. Leave out {option('centers')}.")

    @property
    def chosen_centers(self) -> int | str:
        """The option of `find_outliers`."""
        return "auto" if self.centers is None else self.centers

    @property
    def asks_for_clusters(self) -> bool:
        """Whether the user has named several centres, or "auto"."""
        return self.centers not in (None, 1)

    def lists_clusters(self, found: Findings) -> bool:
        """Say whether a table of these findings has a column for the clusters."""
        return self.asks_for_clusters or bool(found.cluster.max() > 0)


@dataclass(frozen=True)
class Findings:
    """The judgement of each row. One that was not judged has the score NaN, and NO_CLUSTER.

    `culprits` has the column that adds most to each flagged row's score. `cells` has a row for
    each flagged row, in the table's order. Curves have neither culprits nor cells.
    """

    score: Matrix
    cutoff: float
    is_outlier: Mask
    reasons: list[str]
    cluster: Indices
    culprits: Indices
    cells: Cells

    def with_cutoff(self, cutoff: float) -> Findings:
        """Return the same findings on the scale that has this cutoff."""
        return replace(self, score=self.score * (cutoff / self.cutoff), cutoff=cutoff)


def explain_outliers(data: pd.DataFrame, judging: Judging) -> Findings:
    """Judge the rows of a table, which may be curves. A reason gives the values as they are."""
    return _explained(
        data, np.ones(len(data), bool), with_logarithms(data, judging.log), judging
    )


def explain_by_group(data: pd.DataFrame, groups: pd.Series[str], judging: Judging) -> Findings:
    """Judge each row within its own group, on the scale of the largest group."""
    n, cutoff, judged = len(data), None, with_logarithms(data, judging.log)
    score, reasons, is_outlier = np.full(n, np.nan), np.full(n, "", object), np.zeros(n, bool)
    cluster, culprits = np.full(n, NO_CLUSTER), np.zeros(n, np.intp)
    flagged, cells = [], []
    for name in groups.value_counts().index:
        rows = (groups == name).to_numpy()
        if data[rows].count().max() < FEWEST_IN_GROUP:
            reasons[rows] = "not judged: its group is too small"
            continue
        with naming(f"In the group {name!r}"):
            found = _explained(data, rows, judged, judging)
        cutoff = cutoff or found.cutoff
        score[rows], is_outlier[rows] = found.with_cutoff(cutoff).score, found.is_outlier
        reasons[rows], cluster[rows] = found.reasons, found.cluster
        culprits[rows] = found.culprits
        flagged.append(np.flatnonzero(rows)[found.is_outlier])
        cells.append(found.cells)
    if cutoff is None:
        raise ValueError(f"No group has the {FEWEST_IN_GROUP} rows that it needs to be judged.")
    order = np.argsort(np.concatenate(flagged))
    is_odd, expected = (np.vstack(parts)[order] for parts in zip(*cells, strict=True))
    return Findings(
        score, cutoff, is_outlier, list(reasons), cluster, culprits, Cells(is_odd, expected)
    )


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


def _explained(
    data: pd.DataFrame, rows: Mask, judged: pd.DataFrame, judging: Judging
) -> Findings:
    """Judge some rows of a table. `judged` has all the rows, with any logarithms."""
    if judging.curves:
        return _explained_curves(judged[rows], judging)
    values = rows_at(data.to_numpy(), np.flatnonzero(rows))
    sample = check_data(judged[rows], allow_nan=True).values
    scheduler = Scheduler(None, True, "outliers", "Pass fewer columns.")
    count = check_centers(judging.chosen_centers)
    model = OutlierModel(sample, count, judging.false_alarm_rate, scheduler)
    cluster, score, cutoff = model.of_rows.cluster, model.of_rows.scores(), model.cutoff
    flagged = np.flatnonzero(score > cutoff)
    of_flagged = Judgement(cluster[flagged], model.of_rows.terms[flagged])
    is_odd, expected = model.cells(sample[flagged], of_flagged, scheduler)
    expected = without_logarithms(expected, data, judging.log)
    # A straight regression can pass below 0, where the column has no values.
    expected = np.where(data.min().to_numpy() >= 0, np.maximum(expected, 0), expected)

    usual = {
        code: _usual_ranges(values, np.flatnonzero(cluster == code), score, cutoff, count)
        for code in np.unique(of_flagged.cluster)
    }
    names, reasons, shares = list(data.columns), [""] * len(values), of_flagged.contributions()
    for k, row in enumerate(flagged):
        cells = FlaggedRow(values[row], shares[k], is_odd[k], expected[k])
        where = f"in cluster {cluster[row]}: " if cluster.max() > 0 else ""
        reasons[row] = where + reason_of(cells, names, usual[cluster[row]])
    culprits = np.zeros(len(values), np.intp)
    culprits[flagged] = shares.argmax(axis=1)
    return Findings(
        score, cutoff, score > cutoff, reasons, cluster, culprits, Cells(is_odd, expected)
    )


def _explained_curves(curves: pd.DataFrame, judging: Judging) -> Findings:
    from depthlib import functional

    odd = functional.find_outliers(
        curves,
        false_alarm_rate=judging.false_alarm_rate,
        allow_nan=True,
        random_state=judging.seed,
    )
    cluster, culprits = (
        np.where(np.isnan(odd.score), NO_CLUSTER, 0),
        np.zeros(len(curves), np.intp),
    )
    no_cells = np.empty((odd.is_outlier.sum(), 0))
    cells = Cells(no_cells.astype(bool), no_cells)
    return Findings(
        odd.score, odd.cutoff, odd.is_outlier, list(odd.reason), cluster, culprits, cells
    )


def _usual_ranges(
    values: Matrix, members: Indices, scores: Matrix, cutoff: float, count: int | None
) -> Matrix:
    """Return the two ends of each column's usual range among the members of a cluster."""
    score = scores[members]
    is_usual = score <= cutoff
    if count != 1 and len(members) >= FEWEST_WITH_TAIL:
        # A long tail belongs to the usual range of its cluster, even where it is flagged. But
        # many flagged rows are a batch or strays.
        is_attached = before_any_gap(score, cutoff)
        if np.mean(score[is_attached] > cutoff) <= MOST_IN_TAIL:
            is_usual = is_attached
    # One column at a time, because the quantiles of a whole table take several copies of it.
    usual = members[is_usual]
    columns = (pd.Series(column[usual]) for column in values.T)
    return np.array([column.quantile(USUAL, interpolation="nearest") for column in columns])
