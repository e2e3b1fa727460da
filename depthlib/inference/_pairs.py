"""Which groups differ, and by how much."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from depthlib._checks.arrays import Mask, Matrix
from depthlib._core.columns import row_lengths
from depthlib.fitted._folds import cross_fitted, deal_into_folds
from depthlib.inference._permutations import Groups, least_by_labels, warn_if_out_of_reach
from depthlib.location import RobustScales, RobustWhitening, has_false_copies

if TYPE_CHECKING:
    import pandas as pd

# The effect sizes hold out one of this many folds at a time, which bounds their time.
FOLDS = 5
# A group must keep a pair of rows when one is held out.
FEWEST_KEPT = 2
# Among few rows a column, the whitening cannot tell a gross error. So each row is first drawn
# in to this many robust scales, which normal values hardly ever reach.
REACH = 6
SAME_DEPTH = 1e-12
COLUMNS = ["first", "second", "pvalue", "deeper_in_own", "second_is_wider"]


def table_of_pairs(groups: Groups, count: int, test: Callable[[Groups], float]) -> pd.DataFrame:
    """Compare each pair of groups. `test` gives its p-value, by `count` permutations."""
    import pandas as pd

    records: list[tuple[Any, ...]] = []
    for first, second in combinations(range(len(groups.sizes)), 2):
        is_in_pair = np.isin(groups.codes, (first, second))
        codes = (groups.codes[is_in_pair] == second).astype(np.int16)
        pair = Groups(groups.rows[is_in_pair], codes, groups.layout)
        records.append((first, second, test(pair), *_effects(pair)))
    if len(records) > 1:
        least = min(least_by_labels(list(sizes)) for sizes in combinations(groups.sizes, 2))
        warn_if_out_of_reach(least, count, n_pairs=len(records))
    table = pd.DataFrame(records, columns=COLUMNS)
    return table.assign(pvalue=holm(table.pvalue.to_numpy()), unadjusted=table.pvalue)


def holm(pvalues: Matrix) -> Matrix:
    """Multiply the least of k p-values by k, the next by k - 1, and keep their order."""
    order, adjusted = np.argsort(pvalues), np.empty(len(pvalues))
    adjusted[order] = np.maximum.accumulate(pvalues[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)


def deeper_in_own(of_first: Matrix, of_second: Matrix) -> float:
    """Return the share of a group's rows that lie deeper in it, as a mean over the two.

    Each argument has a group's depths in both groups.
    """
    leads = of_first[:, 0] - of_first[:, 1], of_second[:, 1] - of_second[:, 0]
    return float(np.mean([_chance_above(lead, np.zeros(1)) for lead in leads]))


def _effects(pair: Groups) -> tuple[float, float]:
    """Return the two effect sizes. The test can do with groups that are too small for them."""
    if min(pair.sizes) <= FEWEST_KEPT:
        return np.nan, np.nan
    of_first, of_second = np.split(_held_out_depths(pair), [pair.sizes[0]])
    own = _as_from_true_median(of_first[:, 0]), _as_from_true_median(of_second[:, 1])
    return deeper_in_own(of_first, of_second), _chance_above(*own)


def _as_from_true_median(depths: Matrix) -> Matrix:
    """Take out the error of a group's median, by which a small group would look wider.

    The median of m normal values adds about pi / (2 (m + 1)) to their variance.
    """
    m = len(depths) * (1 - 1 / min(FOLDS, len(depths)))
    return 1 / (1 + (1 / depths - 1) / np.sqrt(1 + np.pi / (2 * (m + 1))))


def _held_out_depths(pair: Groups) -> Matrix:
    """Return 1 / (1 + the distance from each group's median), in the scatter within the groups.

    The depth of the test would mislead here. One that counts is 0 in both groups for most rows
    of many columns, and one that is whitened by all the rows hardly sees a shift.
    """
    rows, codes, _ = pair

    def score_fold(is_out: Mask) -> Matrix:
        first, second = (rows[~is_out & (codes == code)] for code in (0, 1))
        medians = np.array([np.median(first, axis=0), np.median(second, axis=0)])
        joined = np.vstack([first, second - medians[1] + medians[0]])
        scales = RobustScales(joined)
        scaled = scales.coordinates(joined)
        excesses = np.maximum(np.abs(scaled).max(axis=1, keepdims=True) / REACH, 1)
        within = RobustWhitening(scaled / excesses)
        points, centres = (
            within.coordinates(scales.coordinates(each)) for each in (rows[is_out], medians)
        )
        distances = [row_lengths(points - centre) for centre in centres]
        return 1 / (1 + np.column_stack(distances))

    folds = deal_into_folds(rows, codes, FOLDS, FEWEST_KEPT, has_false_copies(rows))
    return cross_fitted(folds, score_fold)


def _chance_above(these: Matrix, those: Matrix) -> float:
    """Return the chance that one of these exceeds one of those. A tie counts half."""
    below = np.searchsorted(np.sort(those), [these - SAME_DEPTH, these + SAME_DEPTH])
    return float(below.mean() / len(those))
