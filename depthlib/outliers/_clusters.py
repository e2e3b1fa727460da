"""Find the clusters of a table, by cutting it in two along valleys while there are any.

A *cut* is a hyperplane. It is *clear* if, along its normal, the density of the rows has a deep
valley there, with enough rows on each side. A skewed or heavy-tailed cloud has no such valley,
so it stays whole. docs/outliers.md has the steps, and the effect of each constant.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from depthlib._checks.arrays import Indices, Mask, Matrix
from depthlib._core.columns import row_lengths
from depthlib.location import RobustScales
from depthlib.location._mad import MAD_OF_NORMAL
from depthlib.outliers._gaps import roughly_completed, with_spread_fill
from depthlib.outliers._sampling import evenly, outward_order, rows_at
from depthlib.outliers._scatter import ShrunkScatter
from depthlib.outliers._starts import clearest_splits
from depthlib.outliers._valleys import clearness, windows_over

# Tuned: a cluster has at least this many rows, this many for each column, and this share of the
# table. A smaller group is taken for outliers, as are the 14 of the 75 rows of hbk.
FEWEST_ROWS = 20
ROWS_PER_COLUMN = 2
LEAST_SHARE = 0.08
# Tuned: a valley holds at most this share of the rows at the lower of the peaks on its two
# sides, and lies this many standard errors below that peak.
MOST_IN_VALLEY = 0.1
LEAST_CLEARNESS = 5
# The widths that are tried for a valley, in standard deviations along the cut's normal.
WIDTHS = 2 ** np.arange(-4, 1.1, 0.5)
# Tuned: a valley is at least this many times as wide as the spread of its narrower side.
LEAST_WIDTH = 1.25
# Tuned on pure noise: for n rows in d columns, that factor grows by this times d / n, since the
# search can then find a direction that parts the rows by chance.
WIDTH_FOR_CHANCE = 12
# Tuned: a valley is at least this many floors wide, so the levels of a flag or a count are
# none.
FLOORS_IN_VALLEY = 2.5
# A row takes part in a cut if its gaps leave its height in doubt by less than this many
# standard deviations. In any case half the rows do.
MOST_DOUBT = 0.1
# Bounds on the time: the search sees this many rows, begins from this many splits, and turns
# this many of the best cuts this many times each.
SEARCHED_ROWS = 2000
SPLITS = 6
BEST_CUTS = 4
TURNS = 3
# Where the user fixes the count, a cluster needs only this many rows.
FEWEST_IF_ASKED = 5


class Cut(NamedTuple):
    """The rows on one side of a hyperplane. Of two cuts, that with more `merit` is the better.

    The merit of a clear cut is its clearness. That of any other is below 1: it is the share of
    the variance along its normal that lies between its sides.
    """

    merit: float
    is_above: Mask


def fewest_in_cluster(n: int, d: int) -> int:
    """Return the least size of a cluster in such a table. A smaller group is flagged."""
    return max(FEWEST_ROWS, ROWS_PER_COLUMN * d, math.ceil(LEAST_SHARE * n))


def find_clusters(data: Matrix, count: int | None) -> list[Indices]:
    """Return the rows of each cluster: of `count` of them, or of as many as there are."""
    fewest = fewest_in_cluster(*data.shape)
    clusters, cuts = [np.arange(len(data))], list[Cut]()
    while len(clusters) != count:
        cuts += [
            _best_cut(rows_at(data, rows), fewest, count) for rows in clusters[len(cuts) :]
        ]
        best = int(np.argmax([cut.merit for cut in cuts]))
        if count is None and cuts[best].merit < LEAST_CLEARNESS:
            break
        if cuts[best].merit == 0:
            raise ValueError(
                f"The rows are too few or too alike for {count} clusters of at least "
                f"{FEWEST_IF_ASKED} rows. Ask for fewer, or for 'auto'."
            )
        rows, is_above = clusters.pop(best), cuts.pop(best).is_above
        clusters += [rows[is_above], rows[~is_above]]
    return clusters


def _best_cut(data: Matrix, fewest: int, count: int | None) -> Cut:
    """Cut some rows as `auto` would. If a count is asked for, also where it would not."""
    cut = Cut(0, np.zeros(len(data), bool))
    sizes = [fewest] if count is None else [fewest, FEWEST_IF_ASKED]
    for size in sizes:
        if len(data) >= 2 * size and cut.merit < LEAST_CLEARNESS:
            found = _Search(data, size).best_cut()
            if found.merit >= LEAST_CLEARNESS or cut.merit == 0:
                cut = found
    return cut


class _Search:
    """A sample of some rows in whitened coordinates, in which each cut is a direction."""

    def __init__(self, data: Matrix, fewest: int) -> None:
        scales = RobustScales(with_spread_fill(data))
        rows = scales.coordinates(data)
        self._part = part = evenly(outward_order(rows), max(SEARCHED_ROWS, 10 * data.shape[1]))
        self._fewest = math.ceil(fewest * len(part) / len(data))
        self._rows = roughly_completed(rows, scales.floors, rows[part])
        # A gross outlier would inflate the scatter. No cluster is drawn in by this cap, since
        # each has more than the share of the rows that lie beyond it.
        sample = self._rows[part]
        radii = row_lengths(sample)
        reach = max(1.5 * np.sort(radii)[-math.ceil(self._fewest / 2)], 1)
        sample = sample / np.maximum(radii / reach, 1)[:, None]
        self._sample = sample
        self._scatter = ShrunkScatter(sample, scales.floors)
        self._white = self._scatter.coordinates(sample)
        self._axes = self._scatter.coordinates(self._scatter.mean + np.eye(data.shape[1]))
        self._floors, self._is_gap = scales.floors, np.isnan(rows[part])
        self._leverages = (1 + row_lengths(self._white) ** 2) / len(part)

    def best_cut(self) -> Cut:
        """Try the columns and the clearest splits, and turn the best as Fisher would."""
        if not self._white.any():
            return Cut(0, np.zeros(len(self._rows), bool))
        columns = np.linalg.inv(self._axes).T
        splits = clearest_splits(self._sample, self._white, SPLITS) @ self._white
        starts = [(*self._cut_along(each), each) for each in np.vstack([columns, splits])]
        starts.sort(key=lambda start: -round(start[0], 9))
        best = starts[0]
        for _, level, direction in starts[:BEST_CUTS]:
            for _ in range(TURNS):
                is_above = self._white @ direction > level
                direction = (is_above - is_above.mean()) @ self._white / len(is_above)
                merit, level = self._cut_along(direction, is_above)
                if merit > best[0] + 1e-9:
                    best = merit, level, direction
        merit, level, direction = best
        return Cut(merit, self._scatter.coordinates(self._rows) @ direction > level)

    def _cut_along(
        self, direction: Matrix, fitted_to: Mask | None = None
    ) -> tuple[float, float]:
        """Return the merit and the level of the best cut along a direction."""
        heights = self._white @ direction
        if fitted_to is not None:
            # The direction is a regression on the sides. In many columns that alone opens a
            # gap, so each row gets its height by the regression without itself.
            own = self._leverages * (fitted_to - fitted_to.mean())
            heights = (heights - own) / np.maximum(1 - self._leverages, 0.05)
        spread, weights = heights.std(), self._axes @ direction
        if spread == 0:
            return 0, 0
        doubts = self._is_gap @ (weights / row_lengths(self._axes)) ** 2
        ordered = np.sort(heights[doubts <= max(np.median(doubts), (MOST_DOUBT * spread) ** 2)])
        fewest = math.ceil(self._fewest * len(ordered) / len(heights))
        least_width = FLOORS_IN_VALLEY * np.linalg.norm(weights * self._floors)
        valleys = [
            _valley(ordered, max(w * spread, least_width), fewest, len(weights)) for w in WIDTHS
        ]
        best = max(valleys)
        return best if best[0] >= LEAST_CLEARNESS else _two_means(ordered, fewest)


def _valley(ordered: Matrix, width: float, fewest: int, d: int) -> tuple[float, float]:
    """Return the clearness and the middle of the clearest valley of this width."""
    windows = windows_over(ordered, width)
    peaks = np.minimum(windows.peak_below, windows.peak_above)
    below = np.searchsorted(ordered, windows.middles)
    above = len(ordered) - below
    narrower_side = np.minimum(_spreads(ordered, 0, below), _spreads(ordered, below, above))
    is_valley = (
        (windows.counts <= MOST_IN_VALLEY * peaks)
        & (np.minimum(below, above) >= fewest)
        & (width >= (LEAST_WIDTH + WIDTH_FOR_CHANCE * d / len(ordered)) * narrower_side)
    )
    clear = np.where(is_valley, clearness(windows.counts, peaks), 0)
    return float(clear.max()), float(windows.middles[clear.argmax()])


def _spreads(ordered: Matrix, starts: Indices | int, sizes: Indices) -> Matrix:
    """Return the spreads of runs of sorted numbers, from their quartiles."""
    low, high = (ordered.take(starts + k * sizes // 4, mode="clip") for k in (1, 3))
    return (high - low) / (2 * MAD_OF_NORMAL)


def _two_means(ordered: Matrix, fewest: int) -> tuple[float, float]:
    """Return the largest share of the variance between the sides of a cut, and its level."""
    n, offsets = len(ordered), ordered - ordered.mean()
    sizes = np.arange(1, n)
    between = np.cumsum(offsets[:-1]) ** 2 * n / (sizes * (n - sizes))
    between[
        (np.minimum(sizes, n - sizes) < fewest) | (np.diff(ordered) <= 1e-9 * np.ptp(ordered))
    ] = 0
    cut = int(between.argmax())
    return float(between[cut] / max(offsets @ offsets, 1e-300)), ordered[cut : cut + 2].mean()
