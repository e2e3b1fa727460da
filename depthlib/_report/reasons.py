"""Why a row is flagged, in words."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from depthlib._checks.arrays import Indices, Mask, Matrix
from depthlib._checks.words import apart

# A reason names at most this many cells. Without an odd one, it names columns until they
# explain this share of the squared score.
MOST_NAMED = 3
ENOUGH = 0.7


class FlaggedRow(NamedTuple):
    """A row's values, and what `Outliers` says of each."""

    values: Matrix
    shares: Matrix
    is_odd: Mask
    expected: Matrix


def reason_of(row: FlaggedRow, names: list[str], usual: Matrix) -> str:
    """Name the cells that explain a flag. `usual` has the two ends of each column's range."""
    order = np.argsort(-row.shares, kind="stable")
    odd, n_cells = order[row.is_odd[order]], np.count_nonzero(~np.isnan(row.values))
    if not len(odd):
        count = min(np.searchsorted(np.cumsum(row.shares[order]), ENOUGH) + 1, MOST_NAMED)
        text = _against_columns(row, names, usual, order[:count])
        return text if count == 1 else f"unusual together: {text}"
    if len(odd) > MOST_NAMED:
        text = _against_columns(row, names, usual, odd[:MOST_NAMED])
        return f"odd in {len(odd)} of {n_cells} columns, above all: {text}"
    if len(odd) == n_cells:
        return _against_columns(row, names, usual, odd)
    return "; ".join(_against_row(row, names, usual, c) for c in odd)


def _against_columns(row: FlaggedRow, names: list[str], usual: Matrix, named: Indices) -> str:
    return "; ".join(_against_column(names[c], row.values[c], *usual[c]) for c in named)


def _against_column(name: str, value: float, low: float, high: float) -> str:
    shown, start, end = apart(value, low, high)
    usually = start if start == end else f"{start} to {end}"
    return f"{name} is {shown} (usually {usually})"


def _against_row(row: FlaggedRow, names: list[str], usual: Matrix, c: int) -> str:
    value, (low, high) = row.values[c], usual[c]
    shown, expected = apart(value, row.expected[c])
    if low <= value <= high:
        return f"{names[c]} is {shown}, where the rest of the row suggests {expected}"
    text = _against_column(names[c], value, low, high)
    if low == high:
        return text
    return f"{text}, where the rest of the row suggests {expected}"
