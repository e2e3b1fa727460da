"""Turn what users pass as `data` and `points` into two checked float64 matrices."""

from __future__ import annotations

import numbers
from collections.abc import Sized
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Matrix
from depthlib._checks.decimals import Decimals, decimal_columns, restore_decimals
from depthlib._checks.errors import TooCostlyError
from depthlib._checks.finite import all_finite
from depthlib._checks.frames import (
    column_names,
    frame_columns,
    is_pandas,
    is_sparse,
    masked_cells,
    row_in_words,
)
from depthlib._checks.words import count_of

# The kernels count in 32 bits.
MOST_ROWS = 2**30


class Numbers(NamedTuple):
    """A table as it was passed, before its shape is settled."""

    values: Matrix  # of any dimension up to 2
    labels: list[Any] | None  # the column names of a frame, or the index of a series
    precision: list[np.dtype[Any]]  # each column's own dtype, or one for all


class Layout(NamedTuple):
    """What points must share with the data that they are measured against."""

    d: int
    labels: list[Any] | None
    decimals: Decimals
    variables: int | None = None  # Curves of shape (n, p, d) have d columns for each time.


class Sample(NamedTuple):
    """Checked data."""

    values: Matrix
    layout: Layout

    @property
    def labels(self) -> list[Any] | None:
        """The column names of a frame."""
        return self.layout.labels


def check_data_and_points(data: object, points: object) -> tuple[Matrix, Matrix]:
    """Return `data` as an (n, d) matrix and `points` as an (m, d) one."""
    values, layout = check_data(data)
    return values, values if points is None else check_points(points, layout)


def _needs_no_conversion(array: Any) -> bool:
    """Say whether this is a finite float64 array. That is usual, and small calls feel it."""
    return (
        type(array) is np.ndarray
        and array.dtype == np.float64
        and array.flags.carray
        and all_finite(array)
    )


def check_data(data: Any, name: str = "data", allow_nan: bool | None = None) -> Sample:
    """Return `data` as an (n, d) matrix, with its layout.

    `allow_nan` is the caller's option of that name, or None if it has no such option.
    """
    if _needs_no_conversion(data) and data.ndim == 2 and 0 < data.size <= MOST_ROWS:
        return Sample(data, Layout(data.shape[1], None, {}))
    values, labels, precision = _read_sample(data, name, allow_nan)
    decimals = decimal_columns(values, precision)
    return Sample(restore_decimals(values, decimals), Layout(values.shape[1], labels, decimals))


def check_points(
    points: Any, layout: Layout, name: str = "points", allow_nan: bool | None = None
) -> Matrix:
    """Return `points` as an (m, d) matrix, for data that was checked earlier."""
    if _needs_no_conversion(points) and 0 < points.ndim <= 2 and points.shape[-1] == layout.d:
        return restore_decimals(points.reshape(-1, layout.d), layout.decimals)
    values = _align(_read(name, points), layout.d, layout.labels, name)
    _check_finite(name, values, layout.labels, points, allow_nan)
    return restore_decimals(np.ascontiguousarray(values), layout.decimals)


def check_center(center: Any, layout: Layout) -> Matrix:
    """Return the option `center`, which is one point, as a (1, d) matrix."""
    centre = check_points(center, layout, "center")
    if len(centre) != 1:
        raise ValueError(f"center has {len(centre)} rows. Pass a single point.")
    return centre


def check_same_rows(first: Any, second: Any, first_name: str, second_name: str) -> None:
    """Refuse two tables of pandas that label the same rows, but in different orders."""
    if not (is_pandas(first) and is_pandas(second)) or first.index.equals(second.index):
        return
    if len(first) == len(second) and set(first.index) == set(second.index):
        raise ValueError(
            f"{first_name} and {second_name} have their rows in different orders, and rows are "
            "matched by position. Sort both in the same way."
        )


def _read_sample(data: object, name: str, allow_nan: bool | None) -> Numbers:
    sample = _read(name, data)
    if sample.values.ndim == 0:
        raise ValueError(f"{name} is a single number. Pass a table of shape (n, d).")
    if sample.values.ndim == 1:
        sample = Numbers(sample.values[:, None], None, sample.precision)
    if sample.values.size == 0:
        n, d = sample.values.shape
        raise ValueError(f"{name} is empty: {n} rows, {d} columns. Pass at least one of each.")
    if len(sample.values) > MOST_ROWS:
        raise TooCostlyError(f"{name} has over {MOST_ROWS} rows, the limit. Subsample it.")
    _check_finite(name, sample.values, sample.labels, data, allow_nan)
    return sample


def _read(name: str, table: Any) -> Numbers:
    """Convert an array, nested list, series or data frame."""
    if is_sparse(table):
        raise TypeError(f"{name} is a sparse matrix. Pass {name}.toarray().")
    if (labels := column_names(table)) is not None:
        parts = frame_columns(table)
        values = np.empty((len(table), len(labels)))
        for c, part in enumerate(parts):
            values[:, c] = _to_floats(name, part, f"column {labels[c]!r}")
        return Numbers(values, labels, [part.dtype for part in parts])
    try:
        array = np.asarray(table)
        if array.dtype.kind in "US":  # one text cell turns a whole list into text
            array = np.asarray(table, dtype=object)
    except ValueError:
        raise ValueError(_ragged(name, table)) from None
    if array.ndim > 2:
        raise ValueError(f"{name} has shape {array.shape}. Pass a table with one row a point.")
    values = _to_floats(name, array, None)
    if (mask := masked_cells(table)) is not None:
        values = np.where(mask, np.nan, values)
    return Numbers(values, list(table.index) if is_pandas(table) else None, [array.dtype])


def _ragged(name: str, rows: Any) -> str:
    lengths = [len(row) if isinstance(row, Sized) else 1 for row in rows]
    for row, length in enumerate(lengths):
        if length != lengths[0]:
            return (
                f"Row {row} of {name} has {length} values, but row 0 has {lengths[0]}. "
                "Give all rows the same length."
            )
    return f"{name} has a list in a cell. Pass a table of numbers."


def _to_floats(name: str, array: NDArray[Any], column: str | None) -> Matrix:
    is_huge = array.dtype.kind in "iu" and np.abs(array.astype(float)).max(initial=0) > 2**53
    if is_huge and len(np.unique(array.astype(float))) < len(np.unique(array)):
        warn(
            f"{name} has integers beyond 2**53, which double precision cannot tell apart. "
            "Subtract a constant from their column."
        )
    if array.dtype.kind in "biuf":
        return array.astype(np.float64, order="C", copy=False)
    if array.dtype.kind not in "OUST":
        subject = name if column is None else f"In {name}, {column}"
        raise TypeError(f"{subject} holds {array.dtype} values. Convert them to real numbers.")
    values = np.empty(array.shape)
    for index, cell in np.ndenumerate(array):
        if isinstance(cell, numbers.Real | Decimal | np.bool_):
            try:
                values[index] = float(cell)
            except OverflowError:
                values[index] = np.inf
        elif cell is None or type(cell).__name__ == "NAType":
            values[index] = np.nan
        elif not index:
            raise TypeError(
                f"{name} must be an array, a list or a data frame of numbers, "
                f"but is of type {type(cell).__name__}."
            )
        else:
            place = f"row {index[0]}"
            if column is not None:
                place += f", {column}"
            elif len(index) == 2:
                place += f", column {index[1]}"
            raise TypeError(
                f"{name} has {cell!r:.40} in {place}, which is not a number. Leave out text "
                "columns, or convert them to numbers."
            )
    return values


def _align(points: Numbers, d: int, wanted: list[Any] | None, name: str) -> Matrix:
    """Give the points the columns of the data, in its order."""
    values, labels = points.values, points.labels
    if values.ndim < 2:
        if d == 1 or values.size == 0:
            return values.reshape(-1, d)
        values = values.reshape(1, -1)
        if labels == list(range(len(labels or ()))) and set(labels) != set(wanted or ()):
            labels = None  # a series that was never given names
    if labels is not None and wanted is not None and labels != wanted:
        values = values[:, match_names(labels, wanted)]
    if values.shape[1] != d:
        raise ValueError(
            f"{name} has {values.shape[1]} columns, but data has {d}. "
            f"Give it {d} values for each point."
        )
    return values


def match_names(labels: list[Any], wanted: list[Any]) -> list[int]:
    """Return the place of each wanted column among the labels."""
    missing = [label for label in wanted if label not in labels]
    extra = [label for label in labels if label not in wanted]
    if missing or extra:
        faults = []
        if missing:
            faults.append(f"lacks {missing}")
        if extra:
            faults.append(f"also has {extra}")
        raise ValueError(
            f"points and data are matched by column name, but points {' and '.join(faults)}. "
            "Give both the same columns, or pass an array to match by position."
        )
    for names in (labels, wanted):
        repeated = [label for label in names if names.count(label) > 1]
        if repeated:
            raise ValueError(
                f"Two columns are named {repeated[0]!r}, so points and data cannot be "
                "matched by name. Rename one."
            )
    return [labels.index(label) for label in wanted]


def _check_finite(
    name: str, values: Matrix, labels: list[Any] | None, source: Any, allow_nan: bool | None
) -> None:
    finite = ~np.isinf(values) if allow_nan else np.isfinite(values)
    if finite.all():
        return
    row, column = (int(index) for index in np.argwhere(~finite)[0])
    fault = "a missing value (NaN)" if np.isnan(values[row, column]) else "an infinite value"
    place = row_in_words("row", row, source, len(values))
    place += f", column {labels[column] if labels else column!r}"
    if others := int((~finite).any(axis=1).sum()) - 1:
        place += f", and {count_of(others, 'more such row')}"
    cure = "Drop such rows, or fill in their values."
    if allow_nan is False and np.isnan(values[row, column]):
        cure = "Drop such rows, or pass allow_nan=True."
    raise ValueError(f"{name} has {fault} in {place}. {cure}")
