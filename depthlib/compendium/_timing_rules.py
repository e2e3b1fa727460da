"""The rules that judge claims about run times."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

SHORTEST = 1e-3  # seconds; below, the input checks show


def last_slope(row: pd.DataFrame, column: str) -> float:
    """Return the power of n over the last three cells of a row; NaN with fewer than two."""
    last = row[row[column] >= SHORTEST].tail(3)
    if len(last) < 2:
        return math.nan
    return float(np.polyfit(np.log(last.n), np.log(last[column]), 1)[0])


def time_ratios(
    cells: pd.DataFrame, faster: tuple[int, str], slower: tuple[int, str], where: str
) -> pd.DataFrame:
    """Divide the times of one (table, variant) by another's, published and ours, by d and n."""
    times = cells.set_index(["table", "k", "d", "n"])[["published", "seconds"]].sort_index()
    times = times[(times >= SHORTEST).all(axis=1)]
    if faster not in times.index or slower not in times.index:
        return times.iloc[:0].droplevel([0, 1])
    return pd.DataFrame(times.xs(faster) / times.xs(slower)).dropna().query(where)
