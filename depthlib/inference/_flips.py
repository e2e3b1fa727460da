"""The depth of a centre among the rows, and among the rows with their signs flipped."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Indices, Matrix
from depthlib._core.columns import unit_rows
from depthlib._core.jobs import roundoff_ratio
from depthlib._core.scheduler import Scheduler
from depthlib.inference._permutations import (
    USUAL_LEVEL,
    flips,
    least_by_flips,
    pvalue_of_either,
    shares_as_small,
    warn_if_out_of_reach,
    warn_of_copies,
)
from depthlib.inference._shifts import shift_from_zero
from depthlib.location._signs import balance_signs

# A cosine within this of 0 is a right angle, and a relative singular value below it is 0.
NEGLIGIBLE = 1e-9
# An offset below this share of its column's large ones is the rounding of a subtraction.
RESIDUE = 1e-11
# Tyler's iteration takes under 100 steps, unless its scatter is about to be singular.
MOST_STEPS = 300
# Measured: with fewer rows than this for each dimension, Tyler's scatter about the centre takes
# up even a vast shift, and the test has hardly any power.
ROWS_PER_DIMENSION = 3
# Measured on normal rows in 2 to 10 columns: with up to this many times d + 1 rows, the
# directions alone can find under 80% of the shifts of which Hotelling's test finds 95%. In one
# column that holds for fewer rows than the second number.
ROWS_FOR_DIRECTIONS, FEWEST_FOR_SIGNS = 4, 15
# The cosines of one task are about this many.
CELLS = 2**22


class Verdict(NamedTuple):
    """The depth of a centre, its p-value, and the name of that depth."""

    statistic: float
    pvalue: float
    depth: str


class Flips:
    """Some rows, with the patterns of signs that serve for every centre.

    The first pattern flips nothing.
    """

    def __init__(self, rows: Matrix, count: int, rng: np.random.Generator) -> None:
        self._rows, self._signs = rows.copy(), flips(len(rows), count, rng)

    def test(self, centre: Matrix, scheduler: Scheduler) -> Verdict:
        """Rank the depth of a centre among its depths after each flip."""
        offsets = _scaled_offsets(self._rows, centre)
        units, name = _directions(offsets)
        signs, n = self._signs.T.astype(np.float32), len(units)

        def count_acute(rows: Indices) -> Matrix:
            # A flip turns the angle of a pair from acute to obtuse if its two signs differ.
            # These sums of small integers are exact in single precision.
            cosines = units[rows] @ units.T
            kinds = np.sign(cosines, dtype=np.float32) * (np.abs(cosines) > NEGLIGIBLE)
            kinds[np.arange(len(rows)), rows] = 0
            surplus = np.sum(signs[rows] * (kinds @ signs), axis=0, dtype=float)
            return np.asarray((np.count_nonzero(kinds) + surplus)[None] / 2)

        acute = scheduler.map(count_acute, np.arange(n), max(CELLS // n, 128)).sum(axis=0)
        depth = 1 - acute[0] / (n * (n - 1))
        by_depth = shares_as_small(-acute)
        pvalue = float(by_depth[0])
        if _are_few(offsets):
            pvalue = pvalue_of_either(
                by_depth, shift_from_zero(offsets, self._signs, scheduler)
            )
        return Verdict(float(depth), max(pvalue, least_by_flips(n)), name)


def warn_of_weak_rows(rows: Matrix, count: int, level: float = USUAL_LEVEL) -> None:
    """Say so if the test of these rows cannot keep its level, or can find little."""
    n, d = rows.shape
    warn_of_copies([rows], "row")
    warn_if_out_of_reach(least_by_flips(n), count, level)
    if d == 1 and n < FEWEST_FOR_SIGNS and least_by_flips(n) <= level:
        warn(
            f"For one column this is the sign test, and among {n} rows it misses many shifts "
            "that a t-test finds. Add rows or, if they are about normal, use that test.",
            UserWarning,
        )


def _are_few(offsets: Matrix) -> bool:
    """Say whether the rows are so few for their columns that their directions tell little."""
    n, d = offsets.shape
    return d > 1 and n <= ROWS_FOR_DIRECTIONS * (d + 1)


def _scaled_offsets(rows: Matrix, centre: Matrix) -> Matrix:
    """Return the offsets from the centre, over their median size, in the columns with any."""
    offsets = rows / 2 - centre / 2
    offsets[np.abs(offsets) <= roundoff_ratio(1) * np.abs(centre)] = 0
    # A difference that should be 0 keeps the rounding of its two terms.
    offsets[np.abs(offsets) <= RESIDUE * np.quantile(np.abs(offsets), 0.9, axis=0)] = 0
    offsets = offsets[:, offsets.any(axis=0)]
    if not offsets.size:
        return offsets
    sizes = np.sort(np.abs(offsets), axis=0)
    middles = len(sizes) - 1 - np.count_nonzero(sizes, axis=0) // 2
    with np.errstate(over="ignore"):
        return np.clip(offsets / sizes[middles, np.arange(len(middles))], -1e100, 1e100)


def _directions(offsets: Matrix) -> tuple[Matrix, str]:
    """Return the rows' unit vectors from the centre, in a metric that no flip changes.

    The metric is that of Tyler's scatter. Where that does not exist, it only scales the
    columns. A row at the centre has the zero vector.
    """
    if not offsets.size:
        return offsets, "elliptical"
    units = unit_rows(offsets)
    is_apart = units.any(axis=1)
    _, spreads, axes = np.linalg.svd(units, full_matrices=False)
    is_spanned = spreads > NEGLIGIBLE * spreads[0]
    spanned, rank = units @ axes[is_spanned].T, int(is_spanned.sum())
    if is_apart.sum() >= ROWS_PER_DIMENSION * rank:
        white = spanned / spreads[is_spanned]
        shape = balance_signs(white[is_apart], np.zeros(rank), 0, MOST_STEPS, move=False)
        if shape.converged and not shape.collapsed:
            return unit_rows(white @ shape.whiten), "elliptical"
    return spanned, "spherical"
