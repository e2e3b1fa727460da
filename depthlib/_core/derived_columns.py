"""Find the rounding in a computed column, such as after - before.

A subtraction keeps the rounding errors of its terms, but hides their size. The column then
holds one value in several *variants*, such as 0.29999999999999716 and 0.30000000000000426.
Their distance shows the hidden rounding, and must not be taken for the column's spread.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Column = NDArray[np.float64]

# This share of the spread is the rounding of terms up to about 30,000 spreads in size.
WIDEST = 1e-11
# Anything finer than this share of the spread is real data beside gross outliers.
FINEST = 1e-19
# Values that really differ lie this many times further apart than variants do.
CLEAR_GAP = 1e3
MOST_VARIANTS = 64


def spread_and_roundoff(
    values: Column, median: float, spread: float, exponent: int
) -> tuple[float, float]:
    """Return a column's true spread and its rounding, which is 0 if it shows none.

    `values`, `median` and `spread` are the user's times 2 ** `exponent`.
    """
    distinct, repeats = np.unique(values, return_counts=True)
    measured = np.ldexp(distinct, -exponent)
    deviations = np.abs(distinct - median)
    apart = deviations > CLEAR_GAP**2 * spread
    if not apart.any() and _is_one_value(measured, repeats):
        return 0.0, 2 * float(np.ptp(distinct))
    if apart.any():  # the spread may be that of the median's variants
        others = np.sort(np.repeat(deviations[apart], repeats[apart]))
        typical, width = others[(len(others) - 1) // 2], float(np.ptp(distinct[~apart]))
        if FINEST * typical <= width <= WIDEST * typical and (
            width <= 10 * WIDEST * abs(median)
            or (abs(median) <= width and _is_zero(measured, repeats, apart))
        ):
            return float(typical), 2 * width
    return spread, 2 * _widest_variants(distinct, measured, repeats, spread)


def _is_one_value(measured: Column, repeats: NDArray[np.intp]) -> bool:
    """Say whether a whole column is a few variants, which agree in twelve digits."""
    few = len(measured) <= min(8, repeats.sum() // 2)
    return bool(few and np.ptp(measured) <= 1e-12 * abs(measured[0]))


def _is_zero(measured: Column, repeats: NDArray[np.intp], apart: NDArray[np.bool_]) -> bool:
    """Say whether the values near 0 are its variants, and not data beside gross outliers."""
    near = ~apart & (measured != 0)
    variants, rows = measured[near], repeats[near].sum()
    if _has_digits(variants, 10).all():
        return False
    if not (np.frexp(variants)[0] * 2**16 % 1).any():  # what is left of a subtraction
        return True
    few = len(variants) <= min(MOST_VARIANTS, max(8, rows // 2))
    return bool(few and apart.sum() >= max(2, len(variants) // 2))


def _widest_variants(
    distinct: Column, measured: Column, repeats: NDArray[np.intp], spread: float
) -> float:
    """Return the largest distance between variants of one value, if several rows show it."""
    gaps = np.diff(distinct)
    linked = gaps <= WIDEST * spread
    varied = np.r_[linked, False] | np.r_[False, linked]
    rows = repeats[varied].sum()
    # Near-ties that are meant seldom repeat, or else they were typed as decimals.
    if not len(distinct) / 50 < varied.sum() <= 0.75 * rows:
        return 0.0
    if _has_digits(measured[varied], 14, ulps=0).all():
        return 0.0
    width = float((distinct[np.r_[~linked, True]] - distinct[np.r_[True, ~linked]]).max())
    return width if gaps[~linked].min(initial=np.inf) > CLEAR_GAP * width else 0.0


def _has_digits(values: Column, digits: int, ulps: int = 4) -> NDArray[np.bool_]:
    """Say which values are decimals of so many significant digits."""
    decimals = np.array([float(f"{value:.{digits}g}") for value in values])
    return np.abs(decimals - values) <= ulps * np.spacing(np.abs(values))
