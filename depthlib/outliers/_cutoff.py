"""The distance beyond which a row is an outlier."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv, ndtri

from depthlib._core.columns import Matrix

GRID = (np.arange(100) + 0.5) / 100  # of probabilities, for the reference's moments


@dataclass(frozen=True)
class Tail:
    """The distribution of the clean rows' distances.

    For normal data their squares are about a linear function of an F variable. For heavier
    tails that is stretched, on a log scale, to the mean and the spread that they show.
    """

    squares: Matrix
    freedom: tuple[float, float]  # for their variance and for their skewness
    trimmed: float  # the share of clean rows that were too far to be among them

    def cutoff(self, rate: float) -> float:
        """Return the distance that this share of new clean rows exceeds."""
        freedom, skewed = self.freedom
        shares = np.r_[rate, 1 - (1 - self.trimmed) * GRID]
        tails = betaincinv(max(len(self.squares) - 1, 3) / 2, skewed / 2, shares)
        quantiles = 1 / np.maximum(np.asarray(tails), 1e-100) - 1  # of F, but for a factor
        # Pearson's three moments: keep the shape, and give it the mean and the variance.
        quantiles = freedom + (quantiles / quantiles[1:].mean() - 1) * np.sqrt(freedom * skewed)
        unit = max(self.squares.mean() / freedom, 1e-300)
        seen, expected = np.log1p(self.squares / unit), np.log1p(quantiles[1:])
        stretch = _upper_spread(seen) / _upper_spread(expected)
        stretched = seen.mean() + stretch * (np.log1p(quantiles[0]) - expected.mean())
        square = unit * max(quantiles[0], np.expm1(min(stretched, 200)))
        # In a light tail the ranks allow less: a new row passes the k-th largest of m with
        # a chance of k / (m + 1).
        if not self.trimmed and (rank := int(rate * (len(self.squares) + 1))):
            square = min(square, np.partition(self.squares, -rank)[-rank] * (1 + 1e-9))
        # Among ties the clean rows may all be at the centre, and show no spread at all.
        return float(max(np.sqrt(square), -ndtri(rate / 2)))


def _upper_spread(values: Matrix) -> float:
    """Return the root mean square of the excesses over the mean; only that side matters."""
    return float(np.sqrt(np.mean(np.maximum(values - values.mean(), 0) ** 2)))
