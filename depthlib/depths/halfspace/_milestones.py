"""A small table that spares a single point most of the directions.

Projecting all rows on all directions costs the same for one point as for a thousand, and
keeping every projection would take gigabytes. So for each direction we keep only some order
statistics, the *milestones*. The last milestone that a point has passed gives a lower bound on
its count in that direction. The directions are then counted in the order of their bounds, until
no bound is below the least count. The result is that of counting them all.
"""

from __future__ import annotations

import numpy as np

from depthlib._checks.arrays import Indices, Matrix
from depthlib._core.scheduler import Scheduler, batch_size, batches
from depthlib.depths.halfspace._projections import Projections

# There are up to this many milestones from each end. It was tuned on 2,000 x 10 normal rows:
# with fewer, a central point counts many directions, and with more, the table itself is slow.
MOST_MILESTONES = 64


class Milestones:
    """The milestones of each direction, from below and from above."""

    def __init__(self, projections: Projections, directions: Matrix, scheduler: Scheduler):
        self._projections, self._directions = projections, directions
        n = projections.n
        # Most points are shallow, so the milestones lie closest near the ends.
        ranks = np.unique(np.ceil(np.linspace(0, 1, MOST_MILESTONES + 1) ** 2 * (n / 2)))
        self._ranks = ranks.astype(np.intp)  # The first is 0, for a point that passes none.
        places = self._ranks[1:] - 1

        def milestones(batch: Matrix) -> Matrix:
            lowered, raised = projections.of_rows(batch)
            return np.stack([np.sort(lowered)[:, places], np.sort(-raised)[:, places]], axis=1)

        self._table = scheduler.map(milestones, directions, batch_size(n))

    def least_count(self, point: Matrix) -> int:
        """Return the least count of one point over the directions and their opposites."""
        low, high = self._projections.of_points(self._directions, point[None])
        from_below = np.count_nonzero(self._table[:, 0] <= high, axis=1)
        from_above = np.count_nonzero(self._table[:, 1] <= -low, axis=1)
        bounds: Indices = self._ranks[np.minimum(from_below, from_above)]
        order, least = np.argsort(bounds), self._projections.n
        for batch in batches(len(order), self._projections.n):
            chosen = order[batch]
            if bounds[chosen[0]] >= least:
                break
            lowered, raised = self._projections.of_rows(self._directions[chosen])
            below = np.count_nonzero(lowered <= high[chosen], axis=1)
            above = np.count_nonzero(raised >= low[chosen], axis=1)
            least = min(least, below.min(), above.min())
        return int(least)
