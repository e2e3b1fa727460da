"""The fitted outlyingness behind `find_outliers` and `DepthOutlierDetector`."""

from __future__ import annotations

import numpy as np

from depthlib._core.columns import Matrix
from depthlib._core.options import check_number
from depthlib._core.scheduler import Scheduler, batch_size
from depthlib.location._scales import RobustScales
from depthlib.outliers._clean import find_clean

FEWEST_ROWS = 3
MOST_COPIES = 0.15  # of the rows; a row that is more frequent is a level, and keeps its weight


def check_rate(rate: object) -> float:
    """Return the option `false_alarm_rate`."""
    return check_number("false_alarm_rate", rate, above=0, most=0.5)


class OutlierModel:
    """The clean rows of a table, against which any point can be scored."""

    def __init__(self, data: Matrix, rng: np.random.Generator, scheduler: Scheduler) -> None:
        if len(data) < FEWEST_ROWS:
            raise ValueError(
                f"There are {len(data)} sample(s), too few to call any an outlier. Pass at "
                f"least {FEWEST_ROWS} rows."
            )
        data = _without_copies(data)
        self._scales = RobustScales(data)
        rows = self._scales.deviations(data)
        with scheduler.rounds():
            fit = find_clean(rows, self._scales.floors, rng, scheduler)
        self._scatter, self.cutoff = fit.scatter, fit.tail.cutoff
        self._members = set(_keys(rows[fit.members]))

    def terms(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        """Return each column's part of the squared scores. A clean row is held out."""

        def measure(batch: Matrix) -> Matrix:
            rows = self._scales.deviations(batch)
            is_member = np.array([key in self._members for key in _keys(rows)], bool)
            return self._scatter.terms(rows, is_member)

        return scheduler.map(measure, points, batch_size(points.shape[1]))


def _without_copies(data: Matrix) -> Matrix:
    """Keep one of each row, if the columns vary too finely for rows to be equal by chance.

    Else a row that is held out would leave its copies in, and any other row would look far.
    """
    if data.shape[1] == 1 or len(np.unique(data[:, 0])) == len(data):
        return data
    _, firsts, copies = np.unique(data, axis=0, return_index=True, return_counts=True)
    values = np.sort(np.count_nonzero(np.diff(np.sort(data.T)), axis=1) + 1)
    is_fine = values[-2] > len(firsts) / 2
    return (
        data[np.sort(firsts)] if is_fine and copies.max() <= MOST_COPIES * len(data) else data
    )


def _keys(rows: Matrix) -> list[bytes]:
    return [row.tobytes() for row in rows + 0.0]  # no negative zero
