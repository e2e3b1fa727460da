"""Robust units for the columns, and the least spread that ties leave each of them."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

from depthlib._checks.arrays import Matrix
from depthlib._core.standardiser import Standardiser
from depthlib.location._mad import mad
from depthlib.location._repeats import without_copies
from depthlib.location._whitening import Whitening

# A value beyond this many scales counts as that far, so that every score is finite.
FARTHEST = 1e100
# No floor is below this share of the scale, so that no scatter is singular.
LEAST_FLOOR = 1e-6

# The constants below are ours. They were tuned for the false alarms of `find_outliers` on the
# simulated tables of notebooks/outliers.ipynb, among them binary columns and amounts with
# zeros, with the hbk, starsCYG, bushfire and octane data in view.

# If only a share p of the rows differ from the median, their typical value lies at least
# 1 / sqrt(RARE p) scales from it. Its z-score would be 1 / sqrt(p), and would flag them all.
RARE = 7.5
# Up to this share of the rows may depart from the columns that are all but constant, and
# still be strays. If more do, that is what the table is like.
MOST_STRAYS = 0.03
# A value that this share of the rows repeat is a level of its column.
LEVEL_SHARE = 0.15
# At an end of the column, as for the zeros of an amount, this smaller share makes a level.
END_SHARE = 0.07
# A repeated value that lies more scales than this from the others is no level. It is a cluster
# or a code for a missing value.
LEVEL_REACH = 8


class RobustScales(Whitening):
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
        self._departure = np.sqrt(n + 1)  # This is the z-score of one value among n equals.
        self._scale, self.floors = np.ones(d), np.ones(d)
        # Copies of a whole row are one fact, and make no level.
        distinct = ordered
        if d > 1:
            counted = without_copies(standardiser.sample, level_share=1)
            if len(counted) < n:
                distinct = np.sort(standardiser.sample[counted].T)
        for c in range(d):
            self._measure(c, ordered[c] - self._median[c], distinct[c] - self._median[c])
        del ordered, distinct  # Each is as large as the table.
        offsets = standardiser.sample
        standardiser.forget_rows()
        offsets -= self._median
        self._expose_strays(offsets)

    def coordinates(self, points: Matrix) -> Matrix:
        """Map points that are in the user's units. One within roundoff of a median is at it."""
        offsets = self._standardiser.offsets(points)
        offsets -= self._median
        offsets[np.abs(offsets) <= self._roundoff] = 0
        offsets[:, self._constant] = np.sign(offsets[:, self._constant]) * self._departure
        offsets /= self._scale
        return np.clip(offsets, -FARTHEST, FARTHEST, out=offsets)

    def points_at(self, coordinates: Matrix) -> Matrix:
        """Map back to the user's units. A constant column gets its constant."""
        offsets = np.where(self._constant, 0, coordinates * self._scale) + self._median
        with np.errstate(over="ignore"):
            return self._standardiser.origin + offsets * self._standardiser.scale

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
        last_digit = gaps[gaps > roundoff].min(initial=scale)
        by_ties_at_median = scale * (n - 1 - len(apart)) / n
        floor = max(LEAST_FLOOR * scale, last_digit / 2, by_ties_at_median)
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
    repeats = np.diff(starts, append=len(offsets))
    share = repeats.max() / len(offsets)
    fewest_repeats = 3 if share >= LEVEL_SHARE else 5
    if share < END_SHARE or repeats.max() < fewest_repeats or share == 1:
        return 0.0
    floor = 0.0
    for place in np.flatnonzero(repeats == repeats.max()):
        level = offsets[starts[place]]
        others = offsets[np.abs(offsets - level) > roundoff]
        centre, scale = np.median(others), mad(others)
        if abs(level - centre) > LEVEL_REACH * scale * (1 + 1e-9):
            continue
        if share >= LEVEL_SHARE:
            floor = max(floor, abs(level) / 2)
        if place in (0, len(starts) - 1):
            # Amounts with zeros are skewed as a rule, so their large values set the floor.
            usual, large = np.quantile(np.abs(others - level), [0.5, 0.9])
            floor = max(floor, min(large / 3, 2 * usual))
    return floor
