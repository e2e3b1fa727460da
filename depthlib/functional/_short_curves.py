"""Put the statistics of a curve with gaps on the scale of a whole curve.

A mean over few times varies more than one over all. How much more depends on the process. So
the clean curves are cut to just the times that the curve has, and their statistics show it.
"""

from __future__ import annotations

import numpy as np

from depthlib._checks.arrays import Matrix
from depthlib.functional._views import MAGNITUDE, SQUARES, mean_over_time


def as_if_whole(statistics: Matrix, z_scores: list[Matrix], clean: list[Matrix]) -> Matrix:
    """Return the statistics with those of each curve with gaps rescaled.

    The peaks are left alone, since gaps can only lower them.
    """
    rows = np.flatnonzero(np.isnan(z_scores[0]).any(axis=1))
    if not len(rows):
        return statistics
    statistics, places = statistics.copy(), np.arange(statistics.shape[1])[SQUARES]
    for place, z, of_clean in zip(places, z_scores, clean, strict=True):
        # The first row keeps all times. Each further one keeps those of a curve with gaps.
        kept = np.vstack([np.ones(z.shape[1]), ~np.isnan(z[rows])])
        counts = kept @ ~np.isnan(of_clean).T
        counts[counts == 0] = np.nan
        means = kept @ np.nan_to_num(of_clean).T / counts
        squares = kept @ np.nan_to_num(of_clean**2).T / counts
        if z is z_scores[0]:
            statistics[rows, MAGNITUDE] = _rescaled(statistics[rows, MAGNITUDE], means)
            squares = np.maximum(squares - means**2, 0)
        statistics[rows, place] = _rescaled(statistics[rows, place], np.cbrt(squares))
    return statistics


def _rescaled(values: Matrix, of_clean: Matrix) -> Matrix:
    """Keep each value's z-score among the cut clean curves, but never widen its distance."""
    centres = mean_over_time(of_clean)
    spreads = np.sqrt(mean_over_time((of_clean - centres[:, None]) ** 2))
    factors = spreads[0] / np.maximum(spreads[1:], max(spreads[0], 1e-300))
    return np.asarray(centres[0] + (values - centres[1:]) * factors)
