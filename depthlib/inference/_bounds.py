"""The least and the greatest value of each column within a confidence region."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from depthlib._checks.arrays import Indices, Matrix
from depthlib._core.scheduler import Scheduler
from depthlib.inference._rays import Rays

# Bounds on the time: the search for one bound tries this many turns of its ray, of up to this
# angle in radians. A turn counts if it gains at least this share.
TRIALS, WIDEST_TURN, LEAST_GAIN = 40, 0.7, 0.005


class Bounds(NamedTuple):
    """The corners of the smallest box that holds a region. They are NaN if it is empty."""

    lower: NDArray[np.float64]
    upper: NDArray[np.float64]

    @property
    def exact(self) -> bool:
        """True for one column. For more, a search has found them."""
        return len(self.lower) == 1


def bounds_on_line(values: Matrix, is_inside: Callable[[Matrix], bool]) -> Bounds:
    """Return the ends of the sign test's interval, which are two of the values."""
    ordered, median = np.unique(values), np.median(values)

    def end_among(outwards: Matrix) -> Matrix:
        # The test is the same at all points between two neighbouring values.
        between = outwards[:-1, None] / 2 + outwards[1:, None] / 2
        n_inside = bisect_left(between, True, key=lambda point: not is_inside(point))
        return outwards[n_inside : n_inside + 1]

    below, above = ordered[ordered < median], ordered[ordered > median]
    return Bounds(end_among(np.r_[median, below[::-1]]), end_among(np.r_[median, above]))


def bounds_by_search(rays: Rays, scheduler: Scheduler) -> Bounds:
    """Search for the farthest point of the region along each column, in both senses."""
    d = len(rays.origin)
    if rays.is_empty:
        return Bounds(np.full(d, np.nan), np.full(d, np.nan))
    gradients = np.vstack([-rays.axes.T, rays.axes.T])
    along_columns = np.linalg.pinv(rays.axes)

    def extent(sides: Indices) -> Matrix:
        return np.array([_extent(rays, gradients[sides[0]], along_columns[sides[0] % d])])

    below, above = np.split(scheduler.map(extent, np.arange(2 * d), 1), 2)
    return Bounds(rays.origin - below, rays.origin + above)


def _extent(rays: Rays, gradient: Matrix, along_column: Matrix) -> float:
    """Return the greatest value of u @ gradient that is found among the region's points u."""
    if not gradient.any():  # The column is constant.
        return 0.0
    length = math.hypot(*gradient)
    uphill, rng = gradient / length, np.random.default_rng(0)
    # A ball ends straight uphill, and a box along the column. Each ray rises by 1 per unit.
    starts = [uphill, along_column / (along_column @ uphill)]
    height, ray = max(((rays.reach(ray), ray) for ray in starts), key=lambda each: each[0])
    for trial in range(TRIALS):
        if not 0 < height < math.inf:
            break
        turn = rng.normal(size=len(uphill))
        turn -= (turn @ uphill) * uphill
        turned = ray + WIDEST_TURN * (1 - trial / TRIALS) * turn / math.sqrt(len(turn) - 1)
        higher = (1 + LEAST_GAIN) * height
        if rays.is_inside(higher * turned):
            height, ray = higher * rays.reach(higher * turned), turned
    return height * length
