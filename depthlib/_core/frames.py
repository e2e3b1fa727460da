"""One way to read pandas, polars and pyarrow tables, and NumPy's masks."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray


def column_names(table: Any) -> list[Any] | None:
    """Return the column names of a data frame; None for anything else."""
    if hasattr(table, "iloc"):  # pandas offers each column, whatever its name, as an attribute
        return list(table.columns) if table.ndim == 2 else None
    if hasattr(table, "column_names"):  # pyarrow's `columns` holds the values
        return list(table.column_names)
    return list(table.columns) if hasattr(table, "columns") else None


def frame_columns(table: Any) -> list[NDArray[Any]]:
    """Return the columns of a data frame, each in its own type."""
    names = column_names(table) or []
    if hasattr(table, "iloc"):
        return [np.asarray(table.iloc[:, c]) for c in range(len(names))]
    if hasattr(table, "column_names"):
        return [np.asarray(column) for column in table.columns]
    return [np.asarray(table[name]) for name in names]


def masked_cells(table: Any) -> NDArray[np.bool_] | None:
    """Return the mask of a masked array, or of a list of masked rows; None if none is set."""
    if np.ma.is_masked(table):
        return np.ma.getmaskarray(table)
    if isinstance(table, list | tuple) and any(map(np.ma.is_masked, table)):
        return np.array([np.ma.getmaskarray(row) for row in table])
    return None


def refuse_masked(name: str, values: Any) -> None:
    """Raise an error for the first masked value."""
    if (mask := masked_cells(values)) is not None:
        row = np.argwhere(np.atleast_1d(mask))[0, 0]
        raise ValueError(
            f"{name} has a missing value (masked) in row {row}. Drop such rows, or fill in "
            "their values."
        )
