"""The views of a curve, and the statistics by which it is judged.

The first view is the curve's values x(t). The others are its *bends* at the lags 1, 3, 9, ...

    x(t) - (x(t - h) + x(t + h)) / 2,

which ignore the curve's level and slope, and so show a spike or a wiggle of about that width.
On an uneven grid, the straight line between the two neighbours takes the place of their mean.
A gap is NaN in every view that needs it.
"""

from __future__ import annotations

import numpy as np

from depthlib._checks.arrays import Matrix
from depthlib.location._scales import FARTHEST

# The places of the statistics in a row of `statistics_of`. After the magnitude, each view has
# its mean square and its peak. For the values, the variance takes the place of the first.
MAGNITUDE, VARIANCE, VALUES_PEAK, BENDS_PEAK = 0, 1, 2, 4
SQUARES, PEAKS = slice(1, None, 2), slice(2, None, 2)


class Views:
    """Lays all the views of curves with p times end to end, with a row for each curve."""

    def __init__(self, p: int, grid: Matrix | None) -> None:
        self._lags: list[int] = []
        longest = max(p // 3, 1) if p > 2 else 0
        while (lag := 3 ** len(self._lags)) <= longest:
            self._lags.append(lag)
        # These are the weights of the later neighbour.
        self._shares = [
            0.5
            if grid is None
            else (grid[h:-h] - grid[: -2 * h]) / (grid[2 * h :] - grid[: -2 * h])
            for h in self._lags
        ]
        self.lengths = np.array([p, *(p - 2 * h for h in self._lags)])
        self.n_statistics = 1 + 2 * len(self.lengths)
        self._starts = np.cumsum(self.lengths)[:-1]

    def of(self, x: Matrix) -> Matrix:
        """Return the views of the curves."""
        bends = [
            x[:, h:-h] - ((1 - w) * x[:, : -2 * h] + w * x[:, 2 * h :])
            for h, w in zip(self._lags, self._shares, strict=True)
        ]
        return np.hstack([x, *bends])

    def spreads_of(self, s: Matrix) -> Matrix:
        """Return the spreads of the views, for independent values with the spreads s(t)."""
        bends = [
            np.hypot(s[h:-h], np.hypot((1 - w) * s[: -2 * h], w * s[2 * h :]))
            for h, w in zip(self._lags, self._shares, strict=True)
        ]
        return np.concatenate([s, *bends])

    def wide_spreads(self, spreads: Matrix) -> Matrix:
        """Give all the times of each view the spread that only a tenth of them exceed."""
        wide = [np.quantile(part, 0.9) for part in np.split(spreads, self._starts)]
        return np.repeat(wide, self.lengths)

    def split(self, z_scores: Matrix) -> list[Matrix]:
        """Return a matrix for each view, with values whose squares are finite."""
        return np.split(np.clip(z_scores, -FARTHEST, FARTHEST), self._starts, axis=1)


def statistics_of(z_scores: list[Matrix]) -> Matrix:
    """Return a row of statistics for each curve, each transformed to be about normal.

    A mean square is like a chi-squared variable, so it gets the cube root of Wilson and
    Hilferty. A peak max |z| gets log(1 + peak).
    """
    values, *bends = z_scores
    level = mean_over_time(values)
    columns = [
        level,
        np.cbrt(mean_over_time((values - level[:, None]) ** 2)),
        _log_peak(values),
    ]
    for z in bends:
        columns += [np.cbrt(mean_over_time(z * z)), _log_peak(z)]
    return np.column_stack(columns)


def mean_over_time(values: Matrix, weights: Matrix | None = None) -> Matrix:
    """Return each row's mean over the times that it has, or NaN if it has none."""
    if weights is None:
        means = values.mean(axis=1)
    else:
        means = (values * weights).sum(axis=1) / weights.sum()
    if (has_gaps := np.isnan(means)).any():
        held = ~np.isnan(values[has_gaps]) * (1.0 if weights is None else weights)
        totals = held.sum(axis=1)
        sums = (np.nan_to_num(values[has_gaps]) * held).sum(axis=1)
        means[has_gaps] = sums / np.where(totals > 0, totals, np.nan)
    return np.asarray(means)


def _log_peak(z_scores: Matrix) -> Matrix:
    return np.log1p(np.fmax.reduce(np.abs(z_scores), axis=1))
