"""Robust units for the columns, and the least spread that ties leave each of them."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

from depthlib._core.columns import Matrix
from depthlib._core.standardiser import Standardiser

FARTHEST = 1e100  # scales; a value beyond counts as that far, so that every score is finite
RARE = 7.5  # a value in a share p of the rows is at least 1 / sqrt(RARE p) scales away
MOST_STRAYS = 0.03  # of the rows; no more depart from the columns that are all but constant
LEVEL_SHARE = 0.15  # a value that so many rows repeat is a level of its column
END_SHARE = 0.07  # at an end, as for the zeros of an amount, so many will do, if 5 or more
LEVEL_REACH = 8  # scales; further from the other values it is a cluster, or a missing value
LEAST_FLOOR = 1e-6


class RobustScales:
    """Maps points to their deviations from the columns' medians, in robust scales.

    Attributes
    ----------
    floors : ndarray of shape (d,)
        The spread that each column keeps in any subset of the rows, even one in which it is
        constant or follows from the others. It is near 0 unless the column has ties.
    """

    def __init__(self, data: Matrix) -> None:
        self._standardiser = standardiser = Standardiser(data)
        n, d = data.shape
        ordered = np.sort(standardiser.sample.T)
        self._median = ordered[:, (n - 1) // 2].copy()
        self._roundoff = 4 * standardiser.roundoff + 1e-14 * np.abs(self._median)
        self._constant = np.zeros(d, bool)
        self._departure = np.sqrt(n + 1)  # the z-score of one value among n equal ones
        self._scale, self.floors = np.ones(d), np.ones(d)
        # Copies of a whole row are one fact, and make no level.
        distinct = np.sort(np.unique(standardiser.sample, axis=0).T) if d > 1 else ordered
        for c in range(d):
            self._measure(c, ordered[c] - self._median[c], distinct[c] - self._median[c])
        self._expose_strays(standardiser.sample - self._median)

    def deviations(self, points: Matrix) -> Matrix:
        """Map points that are in the user's units. One within roundoff of a median is at it."""
        offsets = self._standardiser.offsets(points) - self._median
        offsets *= np.abs(offsets) > self._roundoff
        offsets[:, self._constant] = np.sign(offsets[:, self._constant]) * self._departure
        return np.clip(offsets / self._scale, -FARTHEST, FARTHEST)

    def _expose_strays(self, offsets: Matrix) -> None:
        """Give the few values in an all but constant column their z-scores.

        Their own sizes set its scale, so they would hide each other. But where many rows have
        such a value, as among many rare flags, that is what the table is like.
        """
        apart = np.abs(offsets) > self._roundoff
        shares = apart.mean(axis=0)
        sparse = (shares > 0) & (shares <= MOST_STRAYS)
        if apart[:, sparse].any(axis=1).mean() <= MOST_STRAYS:
            for c in np.flatnonzero(sparse):
                self._scale[c] = np.median(np.abs(offsets[apart[:, c], c])) * np.sqrt(shares[c])
                self.floors[c] = 1

    def _measure(self, c: int, offsets: Matrix, distinct: Matrix) -> None:
        """Set a column's scale and floor from its sorted offsets, of all and distinct rows."""
        n, roundoff = len(offsets), self._roundoff[c]
        apart = np.abs(offsets[np.abs(offsets) > roundoff])
        if not len(apart):
            self._constant[c] = True
            return
        self._scale[c] = scale = tied_scale(apart, n)
        gaps = np.diff(offsets)
        step = gaps[gaps > roundoff].min(initial=scale)  # that of the last recorded digit
        floor = max(LEAST_FLOOR * scale, step / 2, scale * (n - 1 - len(apart)) / n)
        self.floors[c] = max(floor, _level_floor(distinct, roundoff)) / scale


def tied_scale(apart: Matrix, n: int) -> float:
    """Return a scale from those of n absolute deviations that are not zero.

    It is their median, over the normal quantile of that rank. Without ties that is the MAD.
    """
    share = len(apart) / n
    return float(np.median(apart) / max(ndtri(1 - share / 4), (RARE * share) ** -0.5))


def _level_floor(offsets: Matrix, roundoff: float) -> float:
    """Return a spread that takes in the most repeated of sorted values, if it is a level."""
    starts = np.flatnonzero(np.diff(offsets, prepend=-np.inf) > roundoff)
    repeats, floor = np.diff(starts, append=len(offsets)), 0.0
    share = repeats.max() / len(offsets)
    if share < END_SHARE or repeats.max() < (3 if share >= LEVEL_SHARE else 5) or share == 1:
        return floor
    for place in np.flatnonzero(repeats == repeats.max()):
        level = offsets[starts[place]]
        others = offsets[np.abs(offsets - level) > roundoff]
        centre = np.median(others)
        scale = np.median(np.abs(others - centre)) / ndtri(0.75)
        if abs(level - centre) > LEVEL_REACH * scale * (1 + 1e-9):
            continue
        if share >= LEVEL_SHARE:
            floor = max(floor, abs(level) / 2)
        if place in (0, len(starts) - 1):  # amounts with zeros are skewed as a rule
            usual, large = np.quantile(np.abs(others - level), [0.5, 0.9])
            floor = max(floor, min(large / 3, 2 * usual))
    return floor
