"""One centre: the clean rows of a table or a cluster, against which any point is scored."""

from __future__ import annotations

import numpy as np

from depthlib._checks.arrays import Matrix
from depthlib._core.scheduler import Scheduler, batch_size
from depthlib.location import RobustScales, RowSet, without_copies
from depthlib.location._scales import LEVEL_SHARE
from depthlib.outliers._clean import CleanFit, Growth, find_clean
from depthlib.outliers._gaps import terms_with_gaps, with_spread_fill
from depthlib.outliers._long_tail import in_tail
from depthlib.outliers._sampling import rows_at

# Whether a tail is long is judged at the default rate, so that no scatter depends on the
# user's.
USUAL_RATE = 0.01
# Tuned: a long tail may hide outliers in up to this share of its rows, which nothing sets
# apart. At the default rate its last 1% + 1.5% are therefore flagged, and at a lower rate in
# proportion.
HIDDEN_SHARE = 0.015
# Tuned: a tail is long if more rows than that pass the cutoff, and at least 15 in the whole
# table. A cluster needs its share of those, and at least 5. The 13 of bushfire are thus
# outliers.
FEWEST_IN_TAILS, FEWEST_IN_TAIL = 15, 5
# The scatter of a cluster with a long tail is fitted this many times, each without its last
# rows.
REFITS = 3
# Tuned on normal tables with 15% of the cells missing: a scatter from few rows with gaps is
# less sure than normal theory says. The cutoff grows by this times the share of gaps times d /
# n.
ALLOWANCE_FOR_GAPS, MOST_COLUMNS_PER_ROW = 1.5, 0.35


class Centre:
    """The scales, the scatter and the cutoffs of some rows.

    A cluster is given its `share` of the table. Its far rows then count as clean, if no gap
    sets them apart. The one centre of `centers=1` is given None, and flags them.
    """

    def __init__(self, data: Matrix, share: float | None, scheduler: Scheduler) -> None:
        if _copies_are_no_chance(data):
            data = rows_at(data, without_copies(data, level_share=LEVEL_SHARE))
        self._scales = RobustScales(with_spread_fill(data))
        rows = self._scales.coordinates(data)
        growth = Growth(rows, self._scales.floors, scheduler)
        fit = find_clean(growth)
        self._long_tail = np.empty(0)  # These are its sorted scores, if it is long.
        if share is not None:
            fit = self._with_long_tail(
                fit, growth, max(share * FEWEST_IN_TAILS, FEWEST_IN_TAIL)
            )
        self._scatter, self._tail = fit.scatter, fit.tail
        columns_per_row = min(rows.shape[1] / len(rows), MOST_COLUMNS_PER_ROW)
        self._for_gaps = 1 + ALLOWANCE_FOR_GAPS * np.isnan(rows).mean() * columns_per_row
        self._members = RowSet(rows[fit.members])

    def terms(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        """Return each column's part of the squared scores. A clean row is held out."""

        def measure(batch: Matrix) -> Matrix:
            rows = self._scales.coordinates(batch)
            return terms_with_gaps(
                self._scatter, rows, self._members.holds(rows), self._tail.freedom
            )

        return scheduler.map(measure, points, batch_size(points.shape[1]))

    def cutoff(self, rate: float) -> float:
        """Return the score beyond which a row is flagged."""
        cutoff = self._tail.cutoff(rate) * self._for_gaps
        if len(self._long_tail):
            flagged = int(_flagged_share(rate) * len(self._long_tail))
            cutoff = max(cutoff, self._long_tail[-1 - flagged] * (1 + 1e-9))
        return float(cutoff)

    def _with_long_tail(self, fit: CleanFit, growth: Growth, fewest: float) -> CleanFit:
        """Fit the scatter to the whole tail, if that is too long for normal theory."""
        scores, cutoff = np.sqrt(fit.squares), fit.tail.cutoff(USUAL_RATE)
        is_attached = in_tail(scores, cutoff)
        flagged, share = np.sum(scores[is_attached] > cutoff), _flagged_share(USUAL_RATE)
        if flagged < fewest or flagged <= share * is_attached.sum():
            return fit
        for _ in range(REFITS):
            reach = np.quantile(fit.squares[is_attached], 1 - share) * (1 + 1e-9)
            fit = growth.fit(is_attached & (fit.squares <= reach), final=True)
        self._long_tail = np.sort(np.sqrt(fit.squares[is_attached]))
        return growth.with_whole_tail(fit)


def _flagged_share(rate: float) -> float:
    return rate + HIDDEN_SHARE * min(rate / USUAL_RATE, 1)


def _copies_are_no_chance(data: Matrix) -> bool:
    """Say whether rows may repeat though two columns vary too finely for that to be chance.

    In a table of counts or ratings, equal rows are different observations, and all count.
    """
    if data.shape[1] == 1 or len(np.unique(data[:, 0], equal_nan=True)) == len(data):
        return False
    values_in_column = np.count_nonzero(np.diff(np.sort(data.T)) > 0, axis=1) + 1
    distinct_rows = len(without_copies(data, level_share=1))
    return bool(np.sort(values_in_column)[-2] > distinct_rows / 2)
