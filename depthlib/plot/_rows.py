"""The options that give each row a group or a name."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from depthlib._checks.errors import TooCostlyError
from depthlib._checks.frames import column_names, frame_columns, refuse_masked

MOST_GROUPS = 20


def split_off_groups(data: Any, groups: Any) -> tuple[Any, Any]:
    """Take the groups out of a frame, if they are given as the name of a column."""
    if (columns := column_names(data)) and not isinstance(data, pd.DataFrame):
        data = pd.DataFrame(dict(enumerate(frame_columns(data)))).set_axis(columns, axis=1)
    if isinstance(data, pd.DataFrame) and isinstance(groups, str | int) and groups in data:
        data, groups = data.drop(columns=groups), data[groups]
    return data, groups


def per_row(name: str, values: object, n: int) -> NDArray[Any]:
    """Return an option that must have n values."""
    refuse_masked(name, values)
    array = np.asarray(values, dtype=object)
    if array.shape != (n,):
        raise ValueError(f"{name} must have a value for each of the {n} rows of data.")
    return array


def row_names(data: object, labels: object, n: int) -> NDArray[Any] | None:
    """Return the names that `labels` asks for, if any."""
    if labels is False or labels is None:
        return None
    if labels is True:
        labels = data.index.to_flat_index() if isinstance(data, pd.DataFrame) else range(n)
    return per_row("labels", labels, n)


def group_members(groups: object, n: int) -> dict[object, NDArray[np.intp]]:
    """Return the rows of each group, in the order of first appearance."""
    if groups is None:
        return {None: np.arange(n)}
    codes, names = pd.factorize(per_row("groups", groups, n))
    if (codes < 0).any():
        raise ValueError(f"groups has a missing value in row {codes.argmin()}. Fill it in.")
    if len(names) > MOST_GROUPS:
        raise TooCostlyError(f"There are {len(names)} groups. Draw at most {MOST_GROUPS}.")
    return {name: np.flatnonzero(codes == code) for code, name in enumerate(names)}
