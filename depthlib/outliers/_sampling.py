"""Samples of the rows that depend neither on a seed nor on the order of the table."""

from __future__ import annotations

import numpy as np

from depthlib._checks.arrays import Indices, Matrix
from depthlib._core.columns import GOLDEN_RATIO, row_lengths


def outward_order(rows: Matrix) -> Indices:
    """Order standardised rows from the centre outwards, by their values alone."""
    rows = np.nan_to_num(rows)
    # Many rows of a rounded table have the same length. An irrational direction parts them.
    direction = 1 + np.arange(1, rows.shape[1] + 1) * GOLDEN_RATIO % 1
    return np.lexsort((rows @ direction, np.log1p(row_lengths(rows)).round(9)))


def evenly(order: Indices, count: int) -> Indices:
    """Return up to `count` evenly spaced entries of an order, sorted as in the table."""
    if len(order) > count:
        order = order[((np.arange(count) + 0.5) * len(order) / count).astype(np.intp)]
    return np.sort(order)


def rows_at(rows: Matrix, places: Indices) -> Matrix:
    """Return the rows at rising places. If those are all, a large table is spared a copy."""
    return rows if len(places) == len(rows) else rows[places]
