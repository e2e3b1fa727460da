"""The rules that judge claims about growth and speed.

Seconds change from run to run, so a run judges its counted steps. Seconds are judged only
when they are read from a stored run.
"""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from depthlib.compendium._judgement import Judgement, judge_lead, mean_ratio_words, ratio_words
from depthlib.compendium._released_rules import judge_effect, judge_seconds, judge_steps

# The notebooks, also those of earlier releases, find all these rules here.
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
FEWEST_SIZES = 3
# A slope may be off by half the way to the next whole power.
SLOPE_TOLERANCE = 0.5


def slope(sizes: ArrayLike, costs: ArrayLike) -> float:
    """Return the power of n that fits the costs best; NaN with fewer than three sizes."""
    if len(np.unique(sizes)) < FEWEST_SIZES:
        return math.nan
    return float(np.polyfit(np.log(sizes), np.log(costs), 1)[0])


def last_slope(row: pd.DataFrame, column: str) -> float:
    """Return the slope of the last three times of a row that are long enough."""
    last = row[row[column] >= SHORTEST].tail(FEWEST_SIZES)
    return slope(last.n, last[column])


def slope_words(found: float) -> str:
    """Put a slope, or the lack of one, in words."""
    return "fewer than three sizes" if math.isnan(found) else f"slope {found:.2f}"


def judge_growth(
    found: float, power: float, unit: str = "steps", in_seconds: float = math.nan
) -> Judgement:
    """Judge whether a slope is the expected power. That of the seconds is only shown."""
    ours = slope_words(found)
    if not math.isnan(in_seconds):
        ours += f" in {unit}, and {in_seconds:.2f} in seconds"
    return {
        "ours": ours,
        "rule": f"The slope of the {unit} must be within {SLOPE_TOLERANCE} of {power:.3g}.",
        "holds": None if math.isnan(found) else bool(abs(found - power) <= SLOPE_TOLERANCE),
    }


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
