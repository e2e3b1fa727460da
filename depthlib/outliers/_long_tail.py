"""Tell a long tail from strays, among the rows that normal theory would flag.

A skewed cluster thins out steadily, so its far rows are no outliers, however many pass the
cutoff. Strays lie beyond a gap, or beyond a valley after which the rows get denser again.
"""

from __future__ import annotations

import numpy as np

from depthlib._checks.arrays import Mask, Matrix
from depthlib.outliers._clusters import FEWEST_ROWS, LEAST_SHARE
from depthlib.outliers._valleys import clearness, windows_over

# Tuned: if one score is this many times the next lower one, a gap parts them.
GAP = 1.5
# Tuned: a valley is a range of scores from s to this many times s. It has at most this share of
# the rows of a like range further out, and is this many standard errors below it.
VALLEY, MOST_IN_VALLEY = 1.4, 0.25
LEAST_CLEARNESS = 3
# Tuned: rows that are as many as a cluster are strays only beyond a wider and emptier valley.
WIDE_VALLEY, MOST_IN_WIDE_VALLEY = 2, 0.15


def in_tail(scores: Matrix, cutoff: float) -> Mask:
    """Mark the rows within the cutoff, and those beyond it that no gap or valley sets apart."""
    logs = np.log(np.r_[cutoff, np.sort(scores[scores > cutoff])])
    gaps = logs[:-1][np.diff(logs) > np.log(GAP)] + np.log(GAP) / 2
    ends = [
        *gaps,
        *_valley(logs, VALLEY, MOST_IN_VALLEY),
        *_valley(logs, WIDE_VALLEY, MOST_IN_VALLEY),
    ]
    many = max(FEWEST_ROWS, LEAST_SHARE * len(scores))
    ends = [end for end in ends if np.sum(logs > end) < many]
    ends += _valley(logs, WIDE_VALLEY, MOST_IN_WIDE_VALLEY)
    return scores <= np.exp(min(ends, default=np.inf))


def _valley(logs: Matrix, ratio: float, most: float) -> list[float]:
    """Return the middle of the clearest valley among sorted log scores, if there is one."""
    windows = windows_over(logs, np.log(ratio))
    clear = clearness(windows.counts, windows.peak_above)
    clear[windows.counts > most * windows.peak_above] = 0
    return [windows.middles[clear.argmax()]] if clear.max() >= LEAST_CLEARNESS else []
