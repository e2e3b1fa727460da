"""Warn where the cutoff rests on normal theory, and the usual rows are plainly not normal."""

from __future__ import annotations

import numpy as np

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Mask, Matrix

# Set by judgement: a rate is kept while at most this many times as many are flagged.
TOLERATED = 1.6
# Set by judgement: a shape is plain at this many standard errors, and matters from this mean
# size of the columns' skewness, or from this mean excess of their kurtosis.
PLAIN, LEAST_SKEWNESS, LEAST_KURTOSIS = 2.5, 0.4, 0.3
# A column with fewer values than this is a flag, which has a least spread of its own.
FEWEST_VALUES = 3
# A bound on the time: the shape is that of about this many cells.
MOST_CELLS = 200_000


def warn_if_rate_is_lost(
    rows: Matrix, is_outlier: Mask, rate: float, noun: str, advice: str
) -> bool:
    """Warn if too many rows are flagged, and the shape of the others explains it.

    Only those others are looked at, so outliers in a normal table bring no warning.
    """
    if is_outlier.sum() <= max(TOLERATED * rate * len(rows), 1):
        return False
    shape = _odd_shape(rows[~is_outlier][:: 1 + rows.size // MOST_CELLS])
    if shape:
        warn(
            f"The usual {noun}s are {shape}, so more than {100 * rate:.3g}% of those like them "
            f"are flagged. {advice}",
            UserWarning,
        )
    return bool(shape)


def _odd_shape(rows: Matrix) -> str:
    """Return "skewed", "heavy-tailed" or nothing."""
    n_values = 1 + np.count_nonzero(np.diff(np.sort(rows, axis=0), axis=0) > 0, axis=0)
    rows = rows[:, n_values >= FEWEST_VALUES]
    if not rows.size:
        return ""
    n, d = rows.shape
    rows = rows / np.nanmax(np.abs(rows), axis=0)
    z_scores = (rows - np.nanmean(rows, axis=0)) / np.nanstd(rows, axis=0)
    skewness, excess = np.nanmean(z_scores**3, axis=0), np.nanmean(z_scores**4, axis=0) - 3
    # In normal columns of the correlation r, the k-th moments have the correlation r ** k.
    filled = np.nan_to_num(z_scores)
    shared = np.mean((filled.T @ filled[:, :: 1 + d // 200] / n) ** 4)
    # Columns can be skewed to either side, so the squares are added. Each has the mean 6 / n.
    is_plain = np.mean(skewness**2) > 6 / n * (1 + PLAIN * np.sqrt(2 * shared))
    if is_plain and np.mean(skewness**2) > LEAST_SKEWNESS**2:
        return "skewed"
    if excess.mean() + 6 / (n + 1) > max(LEAST_KURTOSIS, PLAIN * np.sqrt(24 / n * shared)):
        return "heavy-tailed"
    return ""
