"""The held-out depths of trusted rows, among which a new row is ranked."""

from __future__ import annotations

import math

import numpy as np

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Matrix
from depthlib.fitted._depth import Depth
from depthlib.inference._conformal import as_written, check_cutoff
from depthlib.location import KnownRows, without_false_copies


class TrustedRows:
    """A depth fitted to rows that are all taken to be usual."""

    def __init__(self, depth: Depth, rows: Matrix) -> None:
        rows = without_false_copies(rows)
        self.fit, self._known = depth.fit(rows), KnownRows(rows.copy())
        self.held_out = self.fit.held_out()

    def depths(self, points: Matrix) -> Matrix:
        """Return the depths of points. One that equals a trusted row gets its held-out depth.

        That row was held out with all its copies, so old and new rows are scored alike.
        """
        places = self._known.places_of(points)
        depths = self.held_out[places]
        if (is_new := places < 0).any():
            depths[is_new] = self.fit.score(points[is_new])
        return depths

    def cutoff(self, rate: float) -> float:
        """Return the depth below which a point has a p-value of at most `rate`."""
        ascending = np.sort(self.held_out)
        rank = math.floor(as_written(rate) * (len(ascending) + 1))
        if rank == 0:
            warn(
                f"A false_alarm_rate of {rate:g} needs at least "
                f"{math.ceil(1 / as_written(rate)) - 1} training rows, and there are "
                f"{len(ascending)}, so nothing will be flagged. Add rows, or raise the rate.",
                UserWarning,
            )
            return 0.0 if ascending[0] >= 0 else -np.inf
        check_cutoff(ascending, ascending[rank - 1], "nothing could be flagged")
        return float(ascending[rank - 1])
