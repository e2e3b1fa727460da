"""Quick scales for the columns, which withstand both ties and a few gross outliers."""

from __future__ import annotations

import numpy as np

from depthlib._checks.arrays import Matrix
from depthlib._core.standardiser import Standardiser
from depthlib.location._scales import FARTHEST, MOST_STRAYS
from depthlib.location._whitening import Whitening

# Set by judgement: a deviation counts as at most this many times that quantile of the
# deviations which are not zero. For normal data the cap is at 5 standard deviations.
CAP, CAPPED_QUANTILE = 3, 0.9
# Set by judgement, with the digits of scikit-learn in view: so many rare columns are several.
FEWEST_RARE = 3


class CappedScales(Whitening):
    """Maps points to their deviations from the medians, over the root mean capped square.

    Unlike the MAD, that scale spans both clusters of a column, and both values of a flag.
    """

    def __init__(self, data: Matrix) -> None:
        self._standardiser = standardiser = Standardiser(data)
        n, d = data.shape
        self._median = np.median(standardiser.sample, axis=0)
        self._roundoff = 4 * standardiser.roundoff
        deviations = np.sort(np.abs(standardiser.sample - self._median), axis=0)
        n_apart = np.count_nonzero(deviations > self._roundoff, axis=0)
        places = n - 1 - np.ceil((1 - CAPPED_QUANTILE) * (n_apart - 1)).astype(np.intp)
        capped = np.minimum(deviations, CAP * deviations[places.clip(0, n - 1), np.arange(d)])
        self._is_constant = n_apart == 0
        # Ties at the median are left out, or a rare value would lie a vast way from the others.
        mean_squares = np.sum(capped**2, axis=0) / np.minimum(n_apart + 1, n)
        self._scale = np.where(self._is_constant, 1, np.sqrt(mean_squares))
        # One value among n equals has this z-score. But where several columns are seldom
        # nonzero, a constant one is only the next of them, and counts as they do.
        is_rare = (n_apart > 0) & (n_apart <= MOST_STRAYS * n)
        self._departure = np.sqrt(n + 1) if is_rare.sum() < FEWEST_RARE else 1.0

    def coordinates(self, points: Matrix) -> Matrix:
        """Map points that are in the user's units."""
        offsets = self._standardiser.offsets(points) - self._median
        departures = np.sign(offsets) * (np.abs(offsets) > self._roundoff) * self._departure
        scaled = np.where(self._is_constant, departures, offsets / self._scale)
        return np.ascontiguousarray(np.clip(scaled, -FARTHEST, FARTHEST))

    def roundoffs(self, points: Matrix) -> Matrix:
        """Return the roundoff of the coordinates of points."""
        roundoffs = self._standardiser.roundoffs(points) / self._scale
        return np.where(self._is_constant, 0, np.minimum(roundoffs, 1e-14 * FARTHEST))
