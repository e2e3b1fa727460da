"""Read the covariates of a reference region, which may be numbers and classes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Matrix
from depthlib._checks.errors import TooFewRowsError
from depthlib._checks.frames import column_names, frame_columns, is_pandas, refuse_masked
from depthlib._checks.inputs import check_data, check_same_rows
from depthlib._checks.words import count_of, listing

# Measured on normal rows: 7% of a class of this size fall outside a 95% region, and 12% of a
# class of 20.
FEWEST_IN_CLASS = 50


class Covariates:
    """The covariates of the reference rows, by which those of new rows are read.

    Attributes
    ----------
    codes : ndarray of shape (n, k)
        Each number as it is, and each class as its place in `classes`.
    classes : list
        For each covariate its classes, or None if it is a number.
    """

    def __init__(self, covariates: Any, data: Any, n_rows: int) -> None:
        table = _as_table(covariates)
        if len(table) != n_rows or table.shape[1] == 0:
            raise ValueError(
                f"covariates has the shape {table.shape}, but data has "
                f"{count_of(n_rows, 'row')}. Give each row one value of each covariate."
            )
        check_same_rows(covariates, data, "covariates", "data")
        self._names = list(table.columns)
        self.classes = [_classes_of(column) for _, column in table.items()]
        self.codes = self._coded(table)

    def of_points(self, covariates: Any, points: Any, n_points: int) -> Matrix:
        """Return the codes for new points. One set of covariates serves for all of them."""
        table = self._matched(covariates)
        if len(table) not in (1, n_points):
            raise ValueError(
                f"covariates has {count_of(len(table), 'row')}, for "
                f"{count_of(n_points, 'point')}. Pass one row for each point, or one for all."
            )
        check_same_rows(covariates, points, "covariates", "points")
        codes = self._coded(table)
        self._warn_beyond_range(codes)
        return np.broadcast_to(codes, (n_points, codes.shape[1]))

    def _matched(self, covariates: Any) -> pd.DataFrame:
        """Return the covariates as a table with the columns of the reference's, in order."""
        table, count = _as_table(covariates), len(self._names)
        is_one_row = count > 1 and table.shape == (count, 1)
        if is_one_row and column_names(covariates) is None:
            table = table.T.infer_objects()
        if table.shape[1] == count:
            if count == 1 or _is_unnamed(list(table.columns)) or _is_unnamed(self._names):
                return table.set_axis(self._names, axis=1)
            if set(table.columns) == set(self._names):
                return table[self._names]
        raise ValueError(
            f"covariates has the columns {list(table.columns)}, but the region follows "
            f"{self._names}. Pass just those."
        )

    def _coded(self, table: pd.DataFrame) -> Matrix:
        codes = np.empty(table.shape)
        for c, (name, column) in enumerate(table.items()):
            if column.isna().any():
                raise ValueError(
                    f"The covariate {name!r} has a missing value in row "
                    f"{column.isna().argmax()}. Drop such rows, or fill in their values."
                )
            classes = self.classes[c]
            if classes is None:
                codes[:, c] = check_data(column.to_frame(), "covariates").values[:, 0]
                continue
            codes[:, c] = pd.Index(classes, dtype=object).get_indexer(column.astype(object))
            if (codes[:, c] < 0).any():
                raise ValueError(
                    f"No reference row has {str(column.iloc[codes[:, c].argmin()])!r} for the "
                    f"covariate {name!r}. Its classes are {listing(_quoted(classes), 8)}."
                )
        return codes

    def _warn_beyond_range(self, codes: Matrix) -> None:
        lows, highs = self.codes.min(axis=0), self.codes.max(axis=0)
        for name, values, low, high in zip(self._names, codes.T, lows, highs, strict=True):
            if ((values < low) | (values > high)).any():
                warn(
                    f"The covariate {name!r} runs from {low:g} to {high:g} in the reference. "
                    "Beyond that, the region is extrapolated, and its coverage is not known.",
                    UserWarning,
                )


def _as_table(covariates: Any) -> pd.DataFrame:
    if isinstance(covariates, Mapping):
        is_one_row = all(np.ndim(value) == 0 for value in covariates.values())
        return pd.DataFrame([covariates] if is_one_row else covariates)
    if is_pandas(covariates) or isinstance(covariates, pd.Categorical | pd.Index):
        return pd.DataFrame(covariates).infer_objects()
    if (names := column_names(covariates)) is not None:
        return pd.DataFrame(dict(zip(names, frame_columns(covariates), strict=True)))
    refuse_masked("covariates", covariates)
    # As objects, the numbers of a list stay numbers beside its text.
    values = np.asarray(covariates, None if isinstance(covariates, np.ndarray) else object)
    if values.ndim > 2:
        raise ValueError(f"covariates has the shape {values.shape}. Pass a column or a table.")
    return pd.DataFrame(np.atleast_1d(values)).infer_objects()


def _classes_of(column: pd.Series[Any]) -> list[Any] | None:
    """Return the classes of text, flags or categories, and None for anything else."""
    kind = pd.api.types.infer_dtype(column)
    if kind not in ("string", "bytes", "boolean", "categorical"):
        return None
    sizes = column.astype(object).value_counts()
    if rare := list(sizes.index[sizes < FEWEST_IN_CLASS]):
        raise TooFewRowsError(
            f"Each class of the covariate {column.name!r} needs {FEWEST_IN_CLASS} rows, and "
            f"these have fewer: {listing(_quoted(rare), 5)}. Merge classes, or pass numbers "
            "as numbers."
        )
    return sorted(sizes.index, key=str)


def _is_unnamed(names: list[Any]) -> bool:
    return names == list(range(len(names)))


def _quoted(classes: list[Any]) -> list[str]:
    return [repr(str(each)) for each in classes]
