"""The fitted outlyingness behind `find_outliers` and `DepthOutlierDetector`."""

from __future__ import annotations

import numpy as np

from depthlib._core.columns import Matrix
from depthlib._core.errors import TooFewRowsError
from depthlib._core.options import check_number
from depthlib._core.scheduler import Scheduler, batch_size
from depthlib.location import RobustScales, RowSet, without_copies
from depthlib.location._scales import LEVEL_SHARE
from depthlib.outliers._clean import find_clean

FEWEST_ROWS = 3


def check_rate(rate: object) -> float:
    """Return the option `false_alarm_rate`."""
    return check_number("false_alarm_rate", rate, above=0, most=0.5)


class OutlierModel:
    """The clean rows of a table, against which any point can be scored."""

    def __init__(self, data: Matrix, rng: np.random.Generator, scheduler: Scheduler) -> None:
        if len(data) < FEWEST_ROWS:
            raise TooFewRowsError(
                f"There are {len(data)} sample(s), too few to call any an outlier. Pass at "
                f"least {FEWEST_ROWS} rows."
            )
        if _copies_are_no_chance(data):
            data = data[without_copies(data, level_share=LEVEL_SHARE)]
        self._scales = RobustScales(data)
        rows = self._scales.coordinates(data)
        with scheduler.rounds():
            fit = find_clean(rows, self._scales.floors, rng, scheduler)
        self._scatter, self.cutoff = fit.scatter, fit.tail.cutoff
        self._members = RowSet(rows[fit.members])

    def terms(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        """Return each column's part of the squared scores. A clean row is held out."""

        def measure(batch: Matrix) -> Matrix:
            rows = self._scales.coordinates(batch)
            return self._scatter.terms(rows, self._members.holds(rows))

        return scheduler.map(measure, points, batch_size(points.shape[1]))


def _copies_are_no_chance(data: Matrix) -> bool:
    """Say whether rows may repeat though two columns vary too finely for that to be chance.

    In a table of counts or ratings, equal rows are different observations, and all count.
    """
    if data.shape[1] == 1 or len(np.unique(data[:, 0])) == len(data):
        return False
    values_in_column = np.count_nonzero(np.diff(np.sort(data.T)), axis=1) + 1
    distinct_rows = len(without_copies(data, level_share=1))
    return bool(np.sort(values_in_column)[-2] > distinct_rows / 2)
