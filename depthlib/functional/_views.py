"""The views of a curve, and the statistics by which it is judged.

The first view is the curve's values x(t). The others are its *bends* at the lags h = 1, 3, 9,
...

    x(t) - (x(t - h) + x(t + h)) / 2,

which ignore the curve's level and slope, and so show a spike or a wiggle of about that width.
"""

from __future__ import annotations

import numpy as np

from depthlib._core.columns import Matrix
from depthlib.location._scales import FARTHEST

# The places of the statistics in a row of `statistics_of`. After the magnitude, each view has
# its mean square and its peak. For the values, the variance takes the place of the first.
MAGNITUDE, VARIANCE, VALUES_PEAK, BENDS_PEAK = 0, 1, 2, 4
SQUARES, PEAKS = slice(1, None, 2), slice(2, None, 2)


class Views:
    """Lays all the views of curves with p times end to end, with a row for each curve."""

    def __init__(self, p: int) -> None:
        self._lags: list[int] = []
        longest = max(p // 3, 1) if p > 2 else 0
        while (lag := 3 ** len(self._lags)) <= longest:
            self._lags.append(lag)
        self.lengths = np.array([p, *(p - 2 * h for h in self._lags)])
        self.n_statistics = 1 + 2 * len(self.lengths)
        self._starts = np.cumsum(self.lengths)[:-1]

    def of(self, x: Matrix) -> Matrix:
        """Return the views of the curves."""
        bends = [x[:, h:-h] - (x[:, : -2 * h] + x[:, 2 * h :]) / 2 for h in self._lags]
        return np.hstack([x, *bends])

    def spreads_of(self, s: Matrix) -> Matrix:
        """Return the spreads of the views, for independent values with the spreads s(t)."""
        bends = [np.hypot(s[h:-h], np.hypot(s[: -2 * h], s[2 * h :]) / 2) for h in self._lags]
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
    columns = [values.mean(axis=1), np.cbrt(values.var(axis=1)), _log_peak(values)]
    for z in bends:
        columns += [np.cbrt((z * z).mean(axis=1)), _log_peak(z)]
    return np.column_stack(columns)


def _log_peak(z_scores: Matrix) -> Matrix:
    return np.log1p(np.abs(z_scores).max(axis=1))
