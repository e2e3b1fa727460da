"""Count the rows on each side of points, along directions that the points share."""

from __future__ import annotations

import threading
from itertools import pairwise

import numpy as np

from depthlib._checks.arrays import Indices, Matrix
from depthlib._core.jobs import roundoff_ratio
from depthlib._core.scheduler import Scheduler, batch_size
from depthlib._core.standardiser import Standardiser


class Projections:
    """Projects rows and points, each as the interval that its rounding leaves open.

    As in the exact search, an observation within rounding of a boundary is inside.
    """

    def __init__(self, standardiser: Standardiser) -> None:
        self.n, d = standardiser.sample.shape
        self._standardiser = standardiser
        self._rows = standardiser.sample.T.copy()
        self._roundoffs = 2 * roundoff_ratio(d) * np.abs(self._rows)

    def of_rows(self, directions: Matrix) -> tuple[Matrix, Matrix]:
        """Return the lower and the upper ends, with a row for each direction."""
        return _intervals(directions, self._rows, self._roundoffs)

    def of_points(self, directions: Matrix, points: Matrix) -> tuple[Matrix, Matrix]:
        """Return the same for points that are in the user's units."""
        return _intervals(directions, *self._offsets_and_roundoffs(points))

    def least_counts(self, directions: Matrix, points: Matrix, scheduler: Scheduler) -> Indices:
        """Return each point's least count over the directions and their opposites."""
        offsets, roundoffs = self._offsets_and_roundoffs(points)
        least, lock = np.full(len(points), self.n), threading.Lock()

        def lower_counts(batch: Matrix) -> Matrix:
            lowered, raised = map(np.sort, self.of_rows(batch))
            low, high = _intervals(batch, offsets, roundoffs)
            # After the first directions, few lower a point's count, and only those are counted.
            may_lower = low > raised.take(self.n - least, axis=1, mode="clip")
            may_lower |= high < lowered.take(least - 1, axis=1, mode="clip")
            rows, lowers = np.nonzero(may_lower)
            above = self.n - _count_below(raised, rows, low[rows, lowers])
            below = _count_below(lowered, rows, np.nextafter(high[rows, lowers], np.inf))
            with lock:
                np.minimum.at(least, lowers, np.minimum(above, below))
            return np.empty(0)

        scheduler.map(lower_counts, directions, batch_size(self.n + len(points)))
        return least

    def _offsets_and_roundoffs(self, points: Matrix) -> tuple[Matrix, Matrix]:
        standardiser = self._standardiser
        return standardiser.offsets(points).T.copy(), 2 * standardiser.roundoffs(points).T


def _count_below(ordered: Matrix, rows: Indices, keys: Matrix) -> Indices:
    """Return how many values lie below each key, in its row of `ordered`. `rows` is sorted."""
    counts = np.empty(len(keys), np.intp)
    starts = np.searchsorted(rows, np.arange(len(ordered) + 1)).tolist()
    for values, (start, end) in zip(ordered, pairwise(starts), strict=True):
        if end > start:
            counts[start:end] = values.searchsorted(keys[start:end])
    return counts


def _intervals(directions: Matrix, offsets: Matrix, roundoffs: Matrix) -> tuple[Matrix, Matrix]:
    heights, reach = directions @ offsets, np.abs(directions) @ roundoffs
    return heights - reach, heights + reach


def least_counts(
    standardiser: Standardiser, directions: Matrix, points: Matrix, scheduler: Scheduler
) -> Indices:
    """Return each point's least count over the directions, for a caller that asks only once."""
    return Projections(standardiser).least_counts(directions, points, scheduler)
