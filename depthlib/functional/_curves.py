"""Check what users pass as curves, and rank them at each time."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from depthlib._core.columns import Columns, Matrix
from depthlib._core.decimals import decimal_columns, restore_decimals
from depthlib._core.frames import column_names, masked_cells, refuse_masked
from depthlib._core.inputs import MOST_ROWS, Numbers, _align, _read
from depthlib._core.scaling import all_finite
from depthlib._core.scheduler import Scheduler
from depthlib.functional._ranks import SidesJob

FEWER_CURVES = "Pass fewer curves, or fewer times."


class Curves(NamedTuple):
    """Checked curves. Where there are d variables, each time has d adjacent columns."""

    sample: Matrix
    queries: Matrix  # the very same array as `sample`, if none were given
    labels: list[Any] | None  # the column names of a frame
    d: int

    @property
    def own(self) -> bool:
        """Whether the queries are the sample itself."""
        return self.queries is self.sample

    def columns(self) -> Columns:
        """Return them as the kernels take them."""
        return Columns(self.sample, self.sample[:0] if self.own else self.queries)

    def time(self, index: int) -> Any:
        """Return the name of a time, or else its number."""
        return self.labels[index] if self.labels else index


def check_curves(
    curves: object, queries: object = None, *, least: int = 1, several: bool = False
) -> Curves:
    """Return at least `least` curves, which may have `several` variables, and the queries."""
    shape = _shape(curves)
    if len(shape) > 2 + several:
        cure = "(n, p, d)" if several else "(n, p). Only integrated_depth takes (n, p, d)"
        raise ValueError(f"curves has shape {shape}. Pass n curves at p times, as {cure}.")
    d = shape[2] if len(shape) == 3 else 1
    table = _read("curves", _flattened(curves, shape) if len(shape) == 3 else curves)
    if table.values.ndim < 2 or not table.values.size:
        raise ValueError(
            f"curves has shape {shape}. Pass a table with a row for each curve, and a column "
            "for each time."
        )
    if not least <= (n := len(table.values)) <= MOST_ROWS:
        raise ValueError(
            f"There are {n} curve(s). Pass from {least} to {MOST_ROWS}, one a row."
        )
    _refuse_gaps("curves", table, d, curves)
    decimals = decimal_columns(table.values, table.precision)
    sample = restore_decimals(table.values, decimals)
    if queries is None:
        return Curves(sample, sample, table.labels, d)
    given = _shape(queries)
    if len(shape) == 3:
        if given[-2:] != shape[1:] or len(given) > 3:
            raise ValueError(
                f"queries has shape {given}. Give each the shape of a curve, {shape[1:]}."
            )
        queries = _flattened(queries, given)
    new, p = _read("queries", queries), sample.shape[1]
    if new.values.size and p > 1 and new.values.shape[-1:] != (p,):
        raise ValueError(
            f"queries has shape {given}, but the curves have {p} times. Give each query a "
            "value at each of those times."
        )
    values = np.ascontiguousarray(_align(new, p, table.labels, "queries"))
    _refuse_gaps("queries", Numbers(values, table.labels, []), d, queries)
    return Curves(sample, restore_decimals(values, decimals), table.labels, d)


def _shape(table: Any) -> tuple[int, ...]:
    """Return the shape, or none for ragged rows, which `_read` then reports."""
    if (names := column_names(table)) is not None:
        return len(table), len(names)
    try:
        return np.shape(table)
    except ValueError:
        return ()


def _flattened(table: Any, shape: tuple[int, ...]) -> Any:
    """Give each curve of several variables one row."""
    mask = masked_cells(table)
    array = np.asarray(table) if mask is None else np.ma.array(np.asarray(table), mask=mask)
    return array.reshape(shape[0] if len(shape) == 3 else 1, shape[-2] * shape[-1])


def _refuse_gaps(name: str, table: Numbers, d: int, source: Any) -> None:
    if not table.values.size or all_finite(table.values):
        return
    gaps = ~np.isfinite(table.values)
    row, column = divmod(int(gaps.argmax()), gaps.shape[1])
    fault = "a gap (NaN)" if np.isnan(table.values[row, column]) else "an infinite value"
    curve = f"curve {row}"
    if hasattr(source, "iloc") and source.ndim == 2:
        label = source.index[row : row + 1].tolist()[0]
        curve += "" if label == row else f" (labelled {label!r})"
    time = table.labels[column] if table.labels else column // d
    others = int(gaps.any(axis=1).sum()) - 1
    raise ValueError(
        f"{name} has {fault} in {curve}, at time {time!r}"
        + (f", and {others} more such curve{'s' * (others > 1)}" if others else "")
        + ". Interpolate the missing values, or drop such curves or times."
    )


def check_grid(grid: Any, p: int) -> Matrix:
    """Return p rising times, which may be dates, as numbers."""
    refuse_masked("grid", grid)
    try:
        times = np.asarray(grid)
        if times.size and hasattr(times.flat[0], "start_time"):  # periods of pandas
            times = np.array([time.start_time for time in times])
        if times.dtype.kind == "O" and times.size and hasattr(times.flat[0], "toordinal"):
            times = np.array([(time - times.flat[0]).total_seconds() for time in times])
        elif times.dtype.kind in "mM" and times.size:
            times = (times - times.flat[0]) / np.ones((), (times - times).dtype)
        values = np.array(times.tolist(), float)
    except (AttributeError, TypeError, ValueError):
        raise TypeError(
            "grid must hold numbers or dates. Convert it, or leave it out."
        ) from None
    if values.shape != (p,):
        raise ValueError(f"grid has shape {values.shape}. Give it the {p} times of the curves.")
    if not (np.isfinite(values).all() and (values[1:] > values[:-1]).all()):
        raise ValueError(
            "grid must be finite and strictly increasing. Sort the times, and the curves' "
            "columns with them."
        )
    return values


def count_sides(columns: Columns, own: bool, scheduler: Scheduler) -> SidesJob:
    """Count the curves strictly below and above each query, at each time."""
    job = SidesJob(columns, own)
    scheduler.run(job)
    return job
