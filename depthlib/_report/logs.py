"""The option `log`: logarithms of some columns of a user's table."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from depthlib._checks.arrays import Matrix
from depthlib.reader._cells import text_of
from depthlib.reader._table import Table
from depthlib.reader._words import listed, option


def logged_columns(table: Table, wanted: Sequence[str | int] | str | None) -> tuple[str, ...]:
    """Return the names of these measurements, which are given by name or by place from 1."""
    data, headings, names = table.data, text_of(table).headings, []
    for each in map(str, [wanted] if isinstance(wanted, str | int) else wanted or []):
        for name in [each] if each in data.columns else each.split(","):
            if name not in data.columns and name.isdecimal() and 0 < int(name) <= len(headings):
                name = headings[int(name) - 1]
            if name not in data.columns:
                raise ValueError(
                    f"There is no measurement {name!r} for {option('log')}. Choose from "
                    f"{listed(list(data.columns))}."
                )
            if (is_negative := (data[name] < 0).to_numpy()).any():
                raise ValueError(
                    f"Line {table.lines[is_negative.argmax()]}, column {name!r}: a negative "
                    f"value has no logarithm. Leave that column out of {option('log')}."
                )
            names.append(name)
    return tuple(dict.fromkeys(names))


def with_logarithms(data: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """Return the table with the natural logarithms of those of its columns that are named."""
    logged = data.copy() if names else data
    for name in data.columns.intersection(list(names)):
        logged[name] = np.log(data[name] + _shift(data[name]))
    return logged


def without_logarithms(values: Matrix, data: pd.DataFrame, names: Sequence[str]) -> Matrix:
    """Undo `with_logarithms` of a table for other values of its columns."""
    plain = values.copy()
    for c in np.flatnonzero(data.columns.isin(names)).tolist():
        with np.errstate(over="ignore"):
            plain[:, c] = np.exp(values[:, c]) - _shift(data.iloc[:, c])
    return plain


def on_logarithms(data: pd.DataFrame, names: Sequence[str]) -> list[str]:
    """Return the notes that say what was done."""
    notes = [f"Took the logarithms of {listed(names)}."] if names else []
    for name in names:
        if shift := _shift(data[name]):
            notes.append(f"{name!r} has zeros, so {shift:.6g} was added to it first.")
    return notes


def _shift(column: pd.Series[float]) -> float:
    """Return the least positive value of a column with zeros, so counts get log(1 + x)."""
    if not (column == 0).any():
        return 0
    return float(column[column > 0].min()) if (column > 0).any() else 1
