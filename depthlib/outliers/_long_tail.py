"""Tell a long tail from strays and from a batch, among the rows that normal theory would flag.

A skewed cluster thins out steadily, so its far rows are no outliers, however many pass the
cutoff. Strays lie beyond a gap, or make a heap on all sides. A batch lies in one direction,
beyond a valley.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from depthlib._checks.arrays import Mask, Matrix
from depthlib._core.columns import unit_rows
from depthlib.outliers._clusters import FLOORS_IN_VALLEY, fewest_in_cluster
from depthlib.outliers._scatter import ShrunkScatter
from depthlib.outliers._valleys import clearness, windows_over

# Tuned: if one score is this many times the next lower one, a gap parts them. Before rows that
# are as many as a cluster, it takes the square of that.
GAP = 1.5
# Tuned: the rows beyond the cutoff are a heap if they are this many times the rows between the
# clean ones and the cutoff. A tail has fewer, since it thins out.
HEAP_EXCESS = 2
# Tuned: they lie on all sides if the mean of their unit vectors is shorter than this.
MOST_ONE_SIDED = 0.5
# Tuned on batches of 4% to 12%, and on lognormal noise: a valley is a range of z-scores from z
# to this many times z. It has at most this share of the rows of a like range further out, and
# is this many standard errors below it.
VALLEY, MOST_IN_VALLEY, LEAST_CLEARNESS = 1.3, 0.25, 4
# No valley is sought among smaller z-scores, where the clean rows still lie thick.
NEAREST_VALLEY = 2


class Batch(NamedTuple):
    """The rows x with (x - mean) @ direction > level. A gap counts as the mean."""

    clearness: float
    mean: Matrix
    direction: Matrix
    level: float

    def holds(self, rows: Matrix) -> Mask:
        """Say which rows are in it."""
        return np.asarray(np.nan_to_num(rows - self.mean) @ self.direction > self.level)


def before_any_gap(scores: Matrix, cutoff: float) -> Mask:
    """Mark the rows within the cutoff, and those beyond it that no gap sets apart."""
    ordered = np.r_[cutoff, np.sort(scores[scores > cutoff])]
    are_few = np.arange(len(ordered) - 1, 0, -1) < fewest_in_cluster(len(scores), 1)
    ends = ordered[:-1][ordered[1:] > np.where(are_few, GAP, GAP**2) * ordered[:-1]]
    return np.asarray(scores <= ends.min(initial=np.inf))


def mean_direction(far_rows: Matrix, scatter: ShrunkScatter) -> Matrix:
    """Return the mean of the unit vectors to some rows, in the scatter's coordinates."""
    filled = np.where(np.isnan(far_rows), scatter.mean, far_rows)
    return np.asarray(unit_rows(scatter.coordinates(filled)).mean(axis=0))


def are_scattered_strays(n_far: int, n_between: int, towards: Matrix) -> bool:
    """Say whether the rows beyond the cutoff lie on all sides, and get denser outwards."""
    is_a_heap = n_far > HEAP_EXCESS * n_between
    return bool(is_a_heap and np.linalg.norm(towards) < MOST_ONE_SIDED)


def find_batch(
    rows: Matrix,
    towards: Matrix,
    floors: Matrix,
    scatter: ShrunkScatter,
    fewest: float,
) -> Batch | None:
    """Return the rows beyond the clearest valley: along a column, or towards the far rows."""
    offsets = np.nan_to_num(rows - scatter.mean)
    along_columns = np.diag(1 / scatter.deviation)
    best = None
    for direction in [scatter.normal_of(towards), *along_columns, *-along_columns]:
        is_used = direction != 0
        z_scores = offsets[:, is_used] @ direction[is_used]
        least_width = FLOORS_IN_VALLEY * float(np.linalg.norm(direction * floors))
        clear, level = _valley(z_scores, least_width)
        is_clearest = clear >= (LEAST_CLEARNESS if best is None else best.clearness)
        if is_clearest and np.count_nonzero(z_scores > level) >= fewest:
            best = Batch(clear, scatter.mean, direction, level)
    return best


def _valley(z_scores: Matrix, least_width: float) -> tuple[float, float]:
    """Return the clearness and the middle of the clearest valley."""
    starts = np.r_[NEAREST_VALLEY, np.sort(z_scores[z_scores > NEAREST_VALLEY])]
    windows = windows_over(np.log(starts), np.log(VALLEY))
    is_valley = windows.counts <= MOST_IN_VALLEY * windows.peak_above
    is_valley &= (VALLEY - 1) * starts >= least_width
    clear = np.where(is_valley, clearness(windows.counts, windows.peak_above), 0)
    return float(clear.max()), float(np.exp(windows.middles[clear.argmax()]))
