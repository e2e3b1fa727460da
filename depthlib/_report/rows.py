"""How a report names and lists the rows of a user's table."""

from __future__ import annotations

from collections import Counter
from typing import Any

import pandas as pd

from depthlib.reader._table import Table

MOST_SHOWN = 500  # The page shows this many rows at each end of a table. Its file has all.
MOST_SHOWN_COLUMNS = 10  # With more measurements than this, the page leaves them out.


def row_labels(table: Table) -> list[str]:
    """Return a name for each row that no other has. Where need be, it is the row's line."""
    if pd.api.types.is_integer_dtype(table.data.index):
        return [f"line {line}" for line in table.lines]
    names = [str(name) for name in table.data.index]
    repeats = Counter(names)
    labels = []
    for name, line in zip(names, table.lines, strict=True):
        if name.strip() and repeats[name] == 1:
            labels.append(name)
        else:
            labels.append(f"{name} (line {line})".strip())
    return labels


class Listing:
    """Sets our results between the rows' names and their measurements."""

    def __init__(self, table: Table, data: pd.DataFrame) -> None:
        self._table, self._data = table, data
        self._taken = {*data.columns, data.index.name}
        if table.groups is not None:
            self._taken.add(table.groups.name)

    def free_name(self, name: str) -> str:
        """Return a name for one of our columns that none of the user's has."""
        while name in self._taken:
            name = f"depthlib_{name}"
        return name

    def with_results(self, **results: Any) -> pd.DataFrame:
        """Return each row's name, line and group, these results, and its measurements."""
        pieces: list[Any] = [
            pd.Series(self._data.index),
            pd.Series(self._table.lines, name=self.free_name("line")),
        ]
        if self._table.groups is not None:
            pieces.append(self._table.groups)
        pieces += [pd.DataFrame(results).rename(columns=self.free_name), self._data]
        return pd.concat([piece.reset_index(drop=True) for piece in pieces], axis=1)

    def without_measurements(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Leave the measurements out of such a table."""
        return rows.iloc[:, : -self._data.shape[1]]

    def narrowed(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Leave them out only if they are too many for the page."""
        if self._data.shape[1] > MOST_SHOWN_COLUMNS:
            return self.without_measurements(rows)
        return rows
