"""The rules that judge claims about growth and speed.

Seconds change from run to run, so a run judges its counted steps. Seconds are judged only
when they are read from a stored run.
"""

from __future__ import annotations

import pandas as pd

from depthlib.compendium._judgement import (
    FEWEST_SIZES,
    judge_growth,
    judge_lead,
    mean_ratio_words,
    slope,
    slope_words,
)
from depthlib.compendium._released.speed_rules import (
    judge_effect,
    judge_seconds,
    judge_steps,
    ratio_words,
)

# The released notebooks find all these rules here.
__all__ = [
    "cost_ratios",
    "judge_effect",
    "judge_growth",
    "judge_lead",
    "judge_seconds",
    "judge_steps",
    "last_slope",
    "mean_ratio_words",
    "ratio_words",
    "slope",
    "slope_words",
]

# In a time below this many seconds, the input checks show.
SHORTEST = 1e-3


def last_slope(row: pd.DataFrame, column: str) -> float:
    """Return the slope of the last three times of a row that are long enough."""
    last = row[row[column] >= SHORTEST].tail(FEWEST_SIZES)
    return slope(last.n, last[column])


def cost_ratios(
    cells: pd.DataFrame,
    column: str,
    faster: tuple[int, str],
    slower: tuple[int, str],
    where: str,
) -> pd.DataFrame:
    """Divide the costs of one (table, variant) by another's, published and ours, by d and n."""
    costs = cells.set_index(["table", "k", "d", "n"])[["published", column]].sort_index()
    costs = costs[(costs >= SHORTEST).all(axis=1)]
    if faster not in costs.index or slower not in costs.index:
        return costs.iloc[:0].droplevel([0, 1])
    return pd.DataFrame(costs.xs(faster) / costs.xs(slower)).dropna().query(where)
