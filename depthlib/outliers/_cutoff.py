"""The score beyond which a row is an outlier. The rule is our own.

For normal data, the squared score of a new row is about a linear function of an F variable.
Real data often has a heavier tail. So the F quantile is stretched, on a log scale, until the F
distribution has the mean and the upper spread that the clean rows' scores show.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv, ndtri

from depthlib._checks.arrays import Matrix
from depthlib.outliers._scatter import Freedom

# The moments of the F distribution are taken over its quantiles at these probabilities.
GRID = (np.arange(100) + 0.5) / 100


@dataclass(frozen=True)
class Tail:
    """The distribution of the clean rows' scores.

    Attributes
    ----------
    squares : ndarray of shape (m,)
        Their squared scores, each without the row itself.
    trimmed : float
        The share of all clean rows that lay too far out to be among these.
    """

    squares: Matrix
    freedom: Freedom
    trimmed: float

    def cutoff(self, rate: float) -> float:
        """Return the score that this share of new clean rows exceeds."""
        square = min(self._stretched_quantile(rate), self._bound_by_ranks(rate))
        # Among ties the clean rows may all be at the centre, and show no spread at all. So no
        # cutoff is below that of a single normal variable.
        return float(max(np.sqrt(square), -ndtri(rate / 2)))

    def _normal_theory(self, shares: Matrix) -> Matrix:
        """Return the squares that these shares of normal rows exceed, with the mean f.

        An F variable with g and m - 1 degrees of freedom, scaled to the mean 1, has the right
        skewness. As in Pearson's three-moment fit, f + (F - 1) sqrt(f g) then also has the mean
        and the variance of a chi-squared variable with f degrees of freedom.
        """
        f, g = self.freedom
        tails = betaincinv(max(len(self.squares) - 1, 3) / 2, g / 2, shares)
        quantiles = 1 / np.maximum(np.asarray(tails), 1e-100) - 1
        return f + (quantiles / quantiles[1:].mean() - 1) * np.sqrt(f * g)

    def _stretched_quantile(self, rate: float) -> float:
        """Return the quantile q of normal theory, or the stretched one if that is larger.

        With y = log(1 + square), the stretched quantile has

            y = mean(seen) + (y(q) - mean(expected)) spread(seen) / spread(expected).
        """
        quantiles = self._normal_theory(np.r_[rate, 1 - (1 - self.trimmed) * GRID])
        wanted = quantiles[0]
        unit = max(self.squares.mean() / self.freedom.by_variance, 1e-300)
        seen, expected = np.log1p(self.squares / unit), np.log1p(quantiles[1:])
        stretch = _upper_spread(seen) / _upper_spread(expected)
        stretched = seen.mean() + stretch * (np.log1p(wanted) - expected.mean())
        return float(unit * max(wanted, np.expm1(min(stretched, 200))))

    def _bound_by_ranks(self, rate: float) -> float:
        """Return a bound for a light tail, where normal theory would reach too far.

        A new row passes the k-th largest of m untrimmed scores with the chance k / (m + 1).
        """
        rank = int(rate * (len(self.squares) + 1))
        if self.trimmed or rank == 0:
            return np.inf
        return float(np.partition(self.squares, -rank)[-rank] * (1 + 1e-9))


def _upper_spread(values: Matrix) -> float:
    """Return the root mean square of the excesses over the mean. Only that side matters."""
    return float(np.sqrt(np.mean(np.maximum(values - values.mean(), 0) ** 2)))
