"""Factors that make the MCD scatter unbiased in small normal samples.

The method is that of Pison, Van Aelst and Willems (2002): simulate, and divide by the mean
d-th root of the determinant. tools/simulate_mcd_factors.py writes the table.
"""

from __future__ import annotations

from functools import cache, lru_cache
from pathlib import Path

import numpy as np

from depthlib._checks.arrays import Matrix

TABLE = Path(__file__).with_name("mcd_factors.csv")
COLUMNS = (1, 2, 3, 5, 10, 20, 40)
# The table has these values of n / (d + 1).
ROWS_PER_COLUMN = (100, 40, 20, 10, 7, 5, 3, 2)
SUPPORT_FRACTIONS = (0.5, 0.75, 0.9, 1)


@cache
def _log_factors() -> Matrix:
    factors = np.loadtxt(TABLE, delimiter=",", skiprows=1)[:, -2:]
    return np.log(factors).reshape(len(COLUMNS), len(ROWS_PER_COLUMN), -1, 2)


@lru_cache(maxsize=256)
def small_sample_factors(n: int, d: int, h: int) -> tuple[float, float]:
    """Return the factors for the raw and the reweighted scatter. Both tend to 1 with n."""
    fewest = (n + d + 1) // 2
    fraction = 1 - (n - h) / max(n - fewest, 1) / 2
    by_column = _weights(np.log(d), np.log(COLUMNS))
    # The first weight is that of an endless sample, whose log factors are 0.
    by_rows = _weights((d + 1) / n, 1 / np.array([np.inf, *ROWS_PER_COLUMN]))[1:]
    by_support = _weights(fraction, np.array(SUPPORT_FRACTIONS))
    raw, final = np.exp(by_support @ np.tensordot(np.outer(by_column, by_rows), _log_factors()))
    return float(raw), float(final)


def _weights(value: float, grid: Matrix) -> Matrix:
    """Return the weights of linear interpolation on a grid; beyond it, its end counts."""
    return np.array([np.interp(value, grid, unit) for unit in np.eye(len(grid))])
