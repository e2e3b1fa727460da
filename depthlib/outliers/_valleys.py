"""Valleys in the density of numbers on a line: between two clusters, or before the strays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from depthlib._checks.arrays import Indices, Matrix


class Windows(NamedTuple):
    """Windows of one width, which begin just above each of some sorted numbers.

    Attributes
    ----------
    middles, counts : ndarray of shape (n,)
        The middle of each window, and how many numbers lie in it.
    peak_below, peak_above : ndarray of shape (n,)
        The most numbers in any window of that width that lies wholly below it, or above it.
    """

    middles: Matrix
    counts: Indices
    peak_below: Indices
    peak_above: Indices


def windows_over(ordered: Matrix, width: float) -> Windows:
    """Slide a window over sorted numbers."""
    n, places = len(ordered), np.arange(len(ordered))
    starts = np.searchsorted(ordered, ordered, "right")
    ends = np.maximum(np.searchsorted(ordered, ordered + width), starts)
    ending_here = starts - np.searchsorted(ordered, ordered - width, "right")
    beginning_here = ends - places
    peak_from = np.r_[np.maximum.accumulate(beginning_here[::-1])[::-1], 0]
    peak_below = np.maximum.accumulate(ending_here)
    return Windows(
        ordered + width / 2, ends - starts, peak_below, peak_from[np.minimum(ends, n)]
    )


def clearness(counts: Indices, peaks: Indices) -> Matrix:
    """Return by how many standard errors each count lies below its peak.

    The square root of a Poisson count has the standard error 1/2, and a difference of two has
    1 / sqrt(2).
    """
    return np.asarray(np.sqrt(2) * (np.sqrt(peaks) - np.sqrt(counts)))
