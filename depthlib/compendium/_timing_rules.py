"""The rules that judge claims about growth and speed.

Seconds change from run to run, so a run judges its counted steps. Seconds are judged only
when they are read from a stored run, and then by rules that allow for their noise.
"""

from __future__ import annotations

import math
from typing import TypedDict

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.stats import binomtest

# In a time below this many seconds, the input checks show.
SHORTEST = 1e-3
FEWEST_SIZES = 3
# A slope may be off by half the way to the next whole power.
SLOPE_TOLERANCE = 0.5
# Two timings of the same work differ by up to a fifth.
TIME_MARGIN = 1.2
SIGN_TEST_LEVEL = 0.05


class Judgement(TypedDict):
    """Three of the keywords of `Experiment.claim`."""

    ours: str
    rule: str
    holds: bool | None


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


def judge_growth(found: float, power: float, unit: str = "steps") -> Judgement:
    """Judge whether a slope is the expected power."""
    return {
        "ours": slope_words(found),
        "rule": f"the slope of the {unit} is within {SLOPE_TOLERANCE} of {power:.3g}",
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


def ratio_words(ratios: ArrayLike) -> str:
    """Say at how many places a ratio is below 1, and give its median."""
    values = np.ravel(ratios)
    if not len(values):
        return "no place to compare"
    return f"{(values < 1).sum()} of {len(values)} places, median ratio {np.median(values):.2f}"


def _beyond(ratio: float, margin: float) -> bool | None:
    return True if ratio < 1 / margin else False if ratio > margin else None


def _geometric_mean(ratios: ArrayLike) -> float:
    return math.exp(np.log(ratios).mean()) if np.size(ratios) else math.nan


def mean_ratio_words(ratios: ArrayLike) -> str:
    """Give the geometric mean of some ratios."""
    if not (count := np.size(ratios)):
        return "no place to compare"
    words = f"ratio {_geometric_mean(ratios):#.3g}"
    if count > 1:
        words += f", the geometric mean of {count} places"
    return words


def judge_steps(ratios: ArrayLike, margin: float) -> Judgement:
    """Judge that one kernel is faster, from the ratios of its steps to another's.

    A step of one may take up to `margin` times as long as a step of the other.
    """
    return {
        "ours": mean_ratio_words(ratios),
        "rule": f"the ratio of the steps is below 1/{margin:g}; "
        f"from there to {margin:g} is not comparable",
        "holds": _beyond(_geometric_mean(ratios), margin),
    }


def judge_effect(ratios: ArrayLike, published: ArrayLike) -> Judgement:
    """Judge that one kernel is faster on some data than on other data.

    The steps are then of one kind, and need no margin. As with a slope, ours must go at least
    half way from no effect to the published one.
    """
    ours, half_way = _geometric_mean(ratios), math.sqrt(_geometric_mean(published))
    return {
        "ours": mean_ratio_words(ratios),
        "rule": "the ratio of the steps is below the square root of the published ratio",
        "holds": None if math.isnan(ours) else ours < min(half_way, 1),
    }


def judge_seconds(ratios: ArrayLike) -> Judgement:
    """Judge the same from the ratios of stored times, unless noise could explain them."""
    values = np.ravel(ratios)
    wins = int((values < 1).sum())
    clear = len(values) > 0 and binomtest(wins, len(values)).pvalue < SIGN_TEST_LEVEL
    return {
        "ours": ratio_words(values),
        "rule": f"the median ratio of the seconds is below 1/{TIME_MARGIN}; not comparable "
        f"from there to {TIME_MARGIN}, or unless a sign test at {SIGN_TEST_LEVEL:.0%} agrees",
        "holds": _beyond(float(np.median(values)), TIME_MARGIN) if clear else None,
    }
