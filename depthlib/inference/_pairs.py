"""Which groups differ, and by how much."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Matrix

if TYPE_CHECKING:
    import pandas as pd

USUAL_LEVEL = 0.05
SAME_DEPTH = 1e-12
COLUMNS = ["first", "second", "pvalue", "deeper_in_own", "second_is_wider"]


def table_of_pairs(
    sizes: list[int], count: int, compare: Callable[[int, int], tuple[float, Matrix]]
) -> pd.DataFrame:
    """Compare each pair. `compare` gives its p-value, and its rows' held-out depths in both."""
    import pandas as pd

    records: list[tuple[Any, ...]] = []
    for first, second in combinations(range(len(sizes)), 2):
        pvalue, depths = compare(first, second)
        records.append((first, second, pvalue, *_effects(*np.split(depths, [sizes[first]]))))
    if len(records) > 1 and len(records) / (count + 1) > USUAL_LEVEL:
        warn(
            f"With {len(records)} pairs and {count} permutations, no adjusted p-value can "
            f"reach {USUAL_LEVEL}. Pass n_permutations={100 * len(records) - 1}.",
            UserWarning,
        )
    table = pd.DataFrame(records, columns=COLUMNS)
    return table.assign(pvalue=holm(table.pvalue.to_numpy()), unadjusted=table.pvalue)


def holm(pvalues: Matrix) -> Matrix:
    """Multiply the least of k p-values by k, the next by k - 1, and keep their order."""
    order, adjusted = np.argsort(pvalues), np.empty(len(pvalues))
    adjusted[order] = np.maximum.accumulate(pvalues[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)


def _effects(of_first: Matrix, of_second: Matrix) -> tuple[float, float]:
    """Return the two effect sizes. Each argument has a group's depths in both groups."""
    if np.isnan(of_first).any():
        return np.nan, np.nan
    leads = of_first[:, 0] - of_first[:, 1], of_second[:, 1] - of_second[:, 0]
    deeper_in_own = np.mean([_chance_above(lead, np.zeros(1)) for lead in leads])
    wider = np.mean([_chance_above(of_first[:, g], of_second[:, g]) for g in (0, 1)])
    return float(deeper_in_own), float(wider)


def _chance_above(these: Matrix, those: Matrix) -> float:
    """Return the chance that one of these exceeds one of those. A tie counts half."""
    below = np.searchsorted(np.sort(those), [these - SAME_DEPTH, these + SAME_DEPTH])
    return float(below.mean() / len(those))
