"""Read a float32 column of short decimals as those decimals, so that its ties hold."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from depthlib._checks.arrays import Matrix

Decimals = dict[int, np.dtype[Any]]  # such columns, each with the type that it came in


def decimal_columns(data: Matrix, precision: list[np.dtype[Any]]) -> Decimals:
    """Find them in data that came with a type for each column, or one for all."""
    types = {c: precision[c % len(precision)] for c in range(data.shape[1])}
    return {
        c: dtype
        for c, dtype in types.items()
        if dtype.kind == "f"
        and dtype.itemsize < 8
        and _short_decimals(data[:, c], dtype)[1].all()
    }


def restore_decimals(values: Matrix, columns: Decimals) -> Matrix:
    """Restore cell by cell, so that no point depends on the others in its call."""
    restored = values.copy() if columns else values
    for c, dtype in columns.items():
        decimals, fits = _short_decimals(values[:, c], dtype)
        restored[fits, c] = decimals[fits]
    return restored


def _short_decimals(column: Matrix, dtype: np.dtype[Any]) -> tuple[Matrix, NDArray[np.bool_]]:
    """Round to the digits that `dtype` always keeps, and say where that loses nothing."""
    with np.errstate(all="ignore"):
        magnitude = np.floor(np.log10(np.abs(np.where(column == 0, 1, column))))
        places = np.finfo(dtype).precision - 1 - magnitude
        up, down = 10 ** np.maximum(places, 0), 10 ** np.maximum(-places, 0)
        decimals = np.round(column * up / down) * down / up
        return decimals, (decimals.astype(dtype) == column) | np.isnan(column)
