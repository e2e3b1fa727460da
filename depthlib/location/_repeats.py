"""The rule for repeated rows, which both outlier methods follow.

Each clean row is scored without itself. If its copies stayed in, they would vouch for it, and
every row that has no copy would look far. So a repeated row counts once, unless it is so
frequent that it is a level of the data.
"""

from __future__ import annotations

import numpy as np

from depthlib._core.columns import Indices, Mask, Matrix


def without_copies(rows: Matrix, *, level_share: float, fewest: int = 1) -> Indices:
    """Return the numbers of the rows that count, which is the first of each set of equals.

    All rows count if one of them fills more than `level_share` of the table, or if fewer than
    `fewest` would be left.
    """
    _, firsts, copies = np.unique(_keys(rows), return_index=True, return_counts=True)
    has_level = copies.max() > level_share * len(rows)
    if has_level or len(firsts) < fewest:
        return np.arange(len(rows))
    return np.sort(firsts)


class RowSet:
    """Some rows, which are recognised by their values when they come back as points."""

    def __init__(self, rows: Matrix) -> None:
        self._keys = set(_keys(rows).tolist())

    def holds(self, points: Matrix) -> Mask:
        """Say which of the points are among the rows."""
        return np.array([key in self._keys for key in _keys(points).tolist()], bool)


def _keys(rows: Matrix) -> np.ndarray:
    """Return the bytes of each row as one value."""
    rows = np.ascontiguousarray(rows + 0.0)  # Adding zero turns -0.0 into 0.0.
    return rows.view(f"V{rows.itemsize * rows.shape[1]}")[:, 0]
