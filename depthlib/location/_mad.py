"""The median absolute deviation."""

from __future__ import annotations

from statistics import NormalDist

import numpy as np

from depthlib._checks.arrays import Matrix

# Derived: half of a normal distribution lies within this many standard deviations, 0.6745.
MAD_OF_NORMAL = NormalDist().inv_cdf(0.75)


def mad(values: Matrix, centre: Matrix | float | None = None) -> Matrix:
    """Return the MAD of each column, scaled to the standard deviation of normal data.

    The deviations are from `centre`, which by default is the column's median.
    """
    if centre is None:
        centre = np.median(values, axis=0)
    return np.median(np.abs(values - centre), axis=0) / MAD_OF_NORMAL
